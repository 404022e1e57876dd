"""The Python interface: one function for each program, with `read`, `write`, `plot` and others.

An editor takes the functions' types from `signatures.pyi`.
"""

from eigenseis.examples import example as example
from eigenseis.files import like as like
from eigenseis.files import read as read
from eigenseis.files import write as write
from eigenseis.plotting import plot as plot
from eigenseis.programs.eigfilt import Eigfilt
from eigenseis.programs.eigmag import Eigmag
from eigenseis.programs.ftx import Ftx
from eigenseis.programs.lpdecon import Lpdecon
from eigenseis.programs.slssa import Slssa
from eigenseis.programs.ssatx import Ssatx
from eigenseis.programs.svdfd import Svdfd
from eigenseis.run.function import as_function

eigfilt = as_function(Eigfilt)
eigmag = as_function(Eigmag)
ftx = as_function(Ftx)
lpdecon = as_function(Lpdecon)
slssa = as_function(Slssa)
ssatx = as_function(Ssatx)
svdfd = as_function(Svdfd)
