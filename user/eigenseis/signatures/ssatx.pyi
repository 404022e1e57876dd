# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def ssatx(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    flo: float | None = None,
    fhi: float | None = None,
    first: int | None = None,
    last: int | None = None,
    window: int | None = None,
    hum: bool | str | npt.ArrayLike | None = None,
    eig: str | os.PathLike[str] | Literal[False] | None = None,
    noise: str | os.PathLike[str] | Literal[False] | None = None,
    geometry: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
    sources: str | os.PathLike[str] | None = None,
    stack: str | os.PathLike[str] | None = None,
    raw: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    tnmo: npt.ArrayLike | None = None,
    vnmo: npt.ArrayLike | None = None,
    bin: float | None = None,
    stretch: float | None = 35,
    agc: float | None = None,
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
    """Frequency filter by singular spectrum analysis, trace by trace (Rekapalli et al. 2014).

    Each trace is rebuilt from some of its eigentriplets: those whose eigenvectors peak from flo to
    fhi, or those numbered first to last. With neither, each is weighted by how far it stands above
    white noise. hum=y subtracts power-line hum and other steady lines instead.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    flo : float, default None
        lowest frequency to keep, in Hz (default: 0)
    fhi : float, default None
        highest frequency to keep, in Hz (default: Nyquist)
    first : int, default None
        first eigentriplet to keep (default: 1)
    last : int, default None
        last eigentriplet to keep (default: window)
    window : int, default None
        samples in a column of the trajectory matrix (default: two periods of flo, else four of fhi,
        else 64; at most half the trace)
    hum : string, default None
        y finds steady lines, such as the mains and its harmonics, and subtracts them and nothing
        else; a list such as 16.7,50 names them, in Hz
    eig : file, default None
        for each trace, its singular values and their frequencies in Hz (n1=window, n2=2)
    noise : file, default None
        the removed part
    geometry : string, default None
        an observer's log, which overrules the headers: a text table with the columns shot, source,
        receiver and spacing, and perhaps delay, kill and reverse; or the X file of SPS
    receivers : string, default None
        with geometry=: a table of station, x, y and perhaps z, or the R file of SPS; the log then
        counts stations
    sources : string, default None
        the same for the sources (default: the receivers' table)
    stack : string, default None
        the output's stack, with the first breaks muted: .sgy, .su or .rsf
    raw : string, default None
        with qc=: the input of the whole pipe, as a file or a pattern, to judge the output against
    tnmo : floats, default None
        with qc= or stack=: the times of vnmo=, in s
    vnmo : floats, default None
        the stack's NMO velocities, linear between their times (default: from the data)
    bin : float, default None
        with stack=: the distance between its midpoints (default: the line's own `cdp`)
    stretch : float, default 35
        with stack=: mute where NMO stretches by more percent
    agc : float, default None
        with stack=: the AGC's window in s; 0 is none (default: an eighth of the record)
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
    (1, trace, time) in file order. An output file (noise, eig) that is given as True follows the
    result in a tuple, and the choices come last. With into=, the result is the list of the files
    that were written, and an error follows if any input was bad.

    Notes
    -----
    The paper's form. The runs of window samples of a trace are the columns of a trajectory matrix
    (Golyandina et al. 2001):

        X = sum over k of s[k] u[k] v[k]'

    Each term is an eigentriplet. Its frequency is the peak of the periodogram of u[k], padded to 8
    times the window. The kept terms are summed, and each sample becomes the plain mean of its
    anti-diagonal; the weights printed in the paper are off by one. No mean is removed.

    The default. This weighting is our own. Term k has the weight 1 - n / s[k]^2, or 0. Here n is
    the most that white noise would give. It is judged by the trace's quietest times and
    frequencies, so that a clean trace stays as it is.

    Hum. This method is our own too. A sinusoid is a pair of eigentriplets whose vectors are its
    cosine and sine, so it is fitted directly, by weighted least squares:

        d[x, t] = Re sum over lines of a[x, t] exp(2 pi i f t) + rest

    The fit weighs each time by the inverse of its power, so first breaks and reflections hardly
    enter it, and no notch is cut. Each trace has its own level and phase a, which may drift. If
    they do not, the fit also leaves out what runs on from trace to trace in the line's own band,
    such as ground roll. A line is a narrow peak that stands 12 times above the spectrum around it.
    Six times will do within 1 % of 50 Hz, 60 Hz or a named line, and at a harmonic of a stronger
    line, aliased or not.

    Limits:

    - The frequencies of numbered triplets depend on the data, so look at eig= before giving
      first=.
    - A line needs eight periods in the record, and must lie as far from Nyquist, unless it is a
      harmonic. Weak hum that is in phase on all traces looks like evenly spaced reflectors, and has
      to be named.
    - Drift is followed if it swings about once along the record. Loud hum that swings two or
      three times can stay louder than the reflections, and a tuned notch then does better.
    - A gain such as AGC makes hum unsteady, so take hum out first.
    - Time grows as the cube of the window.
    - Noise inside the band stays. In SNR, this does not beat a well-tuned Butterworth filter.

    References
    ----------
    - Golyandina, N., Nekrutkin, V. and Zhigljavsky, A. A., 2001. Analysis of Time Series Structure:
      SSA and Related Techniques. Chapman & Hall/CRC.
    - Rekapalli, R., Tiwari, R. K., Dhanam, K. and Seshunarayana, T., 2014. T-x frequency filtering
      of high resolution seismic reflection data using singular spectral analysis.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> out, triplets = eigenseis.ssatx(stack, dt=0.004, flo=10, fhi=50, eig=True)
    >>> out.shape, triplets.shape
    ((120, 400), (120, 2, 50))
    """

@overload
def ssatx(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    flo: float | None = None,
    fhi: float | None = None,
    first: int | None = None,
    last: int | None = None,
    window: int | None = None,
    hum: bool | str | npt.ArrayLike | None = None,
    eig: str | os.PathLike[str] | bool | None = None,
    noise: str | os.PathLike[str] | bool | None = None,
    geometry: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
    sources: str | os.PathLike[str] | None = None,
    stack: str | os.PathLike[str] | None = None,
    raw: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    tnmo: npt.ArrayLike | None = None,
    vnmo: npt.ArrayLike | None = None,
    bin: float | None = None,
    stretch: float | None = 35,
    agc: float | None = None,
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
def ssatx(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    flo: float | None = None,
    fhi: float | None = None,
    first: int | None = None,
    last: int | None = None,
    window: int | None = None,
    hum: bool | str | npt.ArrayLike | None = None,
    eig: str | os.PathLike[str] | bool | None = None,
    noise: str | os.PathLike[str] | bool | None = None,
    geometry: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
    sources: str | os.PathLike[str] | None = None,
    stack: str | os.PathLike[str] | None = None,
    raw: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    tnmo: npt.ArrayLike | None = None,
    vnmo: npt.ArrayLike | None = None,
    bin: float | None = None,
    stretch: float | None = 35,
    agc: float | None = None,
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
