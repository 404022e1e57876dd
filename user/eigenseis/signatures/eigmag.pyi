# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def eigmag(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    first: int | None = 2,
    last: int | None = None,
    norm: bool | None = True,
    denoise: bool | None = True,
    sigma: str | os.PathLike[str] | Literal[False] | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
    qc: str | os.PathLike[str] | Literal[False] | None = None,
    files: None = None,
    into: None = None,
    shots: str | int | Iterable[int] | None = None,
    channels: str | int | Iterable[int] | None = None,
    settings: str | os.PathLike[str] | None = None,
    dt: float | None = None,
    t0: float | None = None,
    key: str | float | None = None,
    iline: str | float | None = None,
    xline: str | float | None = None,
    tfile: str | os.PathLike[str] | npt.ArrayLike | None = None,
    format: str | float | None = None,
    verb: bool | None = False,
    nthreads: int | None = None,
    scheduler: str | float | None = None,
    chosen: Literal[False] = False,
) -> npt.NDArray[np.float32]:
    """Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva).

    The output is high where reflections break. By default, it runs from 0 to 1 and is gathered
    along fault planes. twin=0 steer=n norm=n denoise=n is the paper's attribute.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    first : int, default 2
        first eigenimage of the sum; from 1, the sum is only energy
    last : int, default None
        last eigenimage of the sum (default: all)
    norm : bool, default True
        give a share of the local energy, from 0 to 1, gathered along planes unless twin=0
    denoise : bool, default True
        first remove random noise, with a quick form of sfslssa
    sigma : file, default None
        the singular values of each trace's window of whole traces (n1=window)
    dim : int, default None
        2 for each gather or line alone, 3 for a cube (default: 3 if the input is one)
    window : int, default None
        traces in the moving window in 2-D (default: 5); 3-D uses a cross of five
    twin : float, default None
        length of the window in s; 0 is the whole trace (default: from the data)
    steer : bool, default True
        follow the local dip
    qc : file, default None
        a report on every gather (.html), or a picture of the first (.png, .pdf, .svg or .jpg)
    files : string, default None
        run on these files as one survey, in natural order: a pattern such as 'raw/*.dat', or a
        folder; without into=, they are joined in one output
    into : string, default None
        with files=: the folder for the outputs, which keep their inputs' names and formats; any
        other output, such as noise=, is then a folder too
    shots : string, default None
        write only these shots, by their numbers as in a log; each gets the samples that it gets in
        the whole run
    channels : string, default None
        use and write only these channels of each shot
    settings : string, default None
        a table with a column shot, and a column for any numeric parameter; values are linear
        between its rows, and constant beyond them
    dt : float, default None
        sample interval in s (default: from the headers)
    t0 : float, default None
        time of the first sample in s (default: from the headers)
    key : string, default None
        the header field whose runs are gathers, as an SU name or a first byte (default: found)
    iline : string, default None
        the header field of a cube's inline numbers (default: byte 189)
    xline : string, default None
        the header field of its crossline numbers (default: byte 193)
    tfile : file, default None
        for RSF: the trace headers that sfsegyread wrote
    format : string, default None
        SEG-Y: the samples' format, if the binary header has it wrong
    verb : bool, default False
        say on stderr how the input was understood, and what was chosen and found
    nthreads : int, default None
        threads (default: OMP_NUM_THREADS, else all usable cores)
    scheduler : string, default None
        address of a Dask scheduler to send the gathers to
    chosen : bool, default False
        Also return what was chosen and found: a list with a dictionary for each gather or block.

    Returns
    -------
    The result in single precision, shaped like the data. An RSF file gives (..., n2, n1). SEG-Y, SU
    and SEG-2 give (gather, trace, time), with a cube's lines as gathers; if those differ in size,
    (1, trace, time) in file order. An output file (sigma) that is given as True follows the result
    in a tuple, and the choices come last. With into=, the result is the list of the files that were
    written, and an error follows if any input was bad.

    Notes
    -----
    The paper's form. The traces of a window are the rows of a sum of eigenimages s[k] u[k] v[k]'.
    The window is a run of traces in 2-D, and a cross of five in a cube. For the trace in row x,
    the paper's equation 6 is

        m(t) = sum over k from first to last of (s[k] u[k][x] v[k][t])^2

    From the first eigenimage on, that is only energy, so the sum starts at the second.

    The default. This is our own method, built on the same eigenimages. Random noise is a break too,
    so it is removed first. The window lasts two periods of the data and follows the regional dip.
    Folds then stay blank, and a fault that migration has smeared is not followed as a local dip.
    The break is the later eigenimages' share of the energy,

        b = (s[first]^2 + ... + s[last]^2) / (s[1]^2 + ... + s[n]^2)

    A fault is a plane, and noise is not. So the root of b is averaged along each of a fan of
    planes, less its level on both sides, and the best plane counts.

    Limits:

    - Faults may dip up to 0.3 traces a sample from the vertical. A flatter one shows less clearly.
    - Faults that lie close together merge, and one that is only a few traces long fades.
    - In noisy zones, it draws a faint lattice of crossing lines. On a section with no real faults
      these are the strongest features, and they look like faults. Check each against the data.
    - Any steep edge shows, such as that of a channel, a salt body or a patch of dead traces.

    References
    ----------
    - Martins, W. O., Porsani, M. J. and Silva, M. G. da. Adaptive singular value decomposition
      filtering to enhance reflectors and geological structures in 3D seismic data.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> faults = eigenseis.eigmag(stack)
    >>> int(faults.mean(axis=1).argmax()) in (69, 70)
    True
    """

@overload
def eigmag(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    first: int | None = 2,
    last: int | None = None,
    norm: bool | None = True,
    denoise: bool | None = True,
    sigma: str | os.PathLike[str] | bool | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
    qc: str | os.PathLike[str] | Literal[False] | None = None,
    files: None = None,
    into: None = None,
    shots: str | int | Iterable[int] | None = None,
    channels: str | int | Iterable[int] | None = None,
    settings: str | os.PathLike[str] | None = None,
    dt: float | None = None,
    t0: float | None = None,
    key: str | float | None = None,
    iline: str | float | None = None,
    xline: str | float | None = None,
    tfile: str | os.PathLike[str] | npt.ArrayLike | None = None,
    format: str | float | None = None,
    verb: bool | None = False,
    nthreads: int | None = None,
    scheduler: str | float | None = None,
    chosen: bool = False,
) -> tuple[Any, ...]: ...
@overload
def eigmag(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    first: int | None = 2,
    last: int | None = None,
    norm: bool | None = True,
    denoise: bool | None = True,
    sigma: str | os.PathLike[str] | bool | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
    qc: str | os.PathLike[str] | Literal[False] | None = None,
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    into: str | os.PathLike[str] | None = None,
    shots: str | int | Iterable[int] | None = None,
    channels: str | int | Iterable[int] | None = None,
    settings: str | os.PathLike[str] | None = None,
    dt: float | None = None,
    t0: float | None = None,
    key: str | float | None = None,
    iline: str | float | None = None,
    xline: str | float | None = None,
    tfile: str | os.PathLike[str] | npt.ArrayLike | None = None,
    format: str | float | None = None,
    verb: bool | None = False,
    nthreads: int | None = None,
    scheduler: str | float | None = None,
    chosen: bool = False,
) -> Any: ...
