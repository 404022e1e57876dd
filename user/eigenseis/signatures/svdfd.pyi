# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def svdfd(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    niter: int | None = 20,
    flo: float | None = 0.0,
    fhi: float | None = None,
    fmax: float | None = None,
    taper: float | None = 2.0,
    spectrum: Literal["complex", "amplitude"] | None = "complex",
    steer: bool | None = False,
    vroll: float | None = None,
    vsignal: float | None = None,
    neighbours: int | None = None,
    air: bool | None = True,
    guided: bool | None = False,
    confirm: bool | None = True,
    offset: str | os.PathLike[str] | npt.ArrayLike | None = None,
    dx: float | None = None,
    x0: float | None = None,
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
    """Ground roll out by moving-window SVD in the frequency domain (Lima and Porsani 2015).

    Within the band, every trace loses the first eigenimage of its window of spectra, niter times.
    That takes the band's reflections too. With steer=y, each mode of the ground roll is first
    aligned along its dispersion curve, so that reflections inside the band survive.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    window : int, default None
        traces in the moving window (default: 25)
    niter : int, default 20
        subtractions; with steer=y, the most modes
    flo : float, default 0.0
        bottom of the band, in Hz
    fhi : float, default None
        top of the band, in Hz (default: the top of the ground roll, from the data)
    fmax : float, default None
        stands for fhi= if that is not given; from a par file, only with steer=y
    taper : float, default 2.0
        width in Hz of the taper inside each edge; 0 is a hard edge
    spectrum : string, default 'complex'
        decompose the complex spectrum, or its amplitude (phase kept)
    steer : bool, default False
        follow the ground roll's dispersion curve
    vroll : float, default None
        fastest speed of the ground roll: seek it inside that cone, on less evidence than usual
        (default: found on each shot); with no offsets, in traces/s
    vsignal : float, default None
        velocity of the slowest reflection or refraction to keep (default: found along the line,
        from first arrivals and reflections); with no offsets, in traces/s
    neighbours : int, default None
        gathers on each side whose evidence helps to find the signal's velocity; 0 treats each alone
        (default: 10, or fewer for very large gathers)
    air : bool, default True
        take the air wave out with the ground roll, where there is one
    guided : bool, default False
        take guided waves out too, from just behind the first breaks; far flanks of reflections and
        later refractions go with them
    confirm : bool, default True
        keep an event in the cone only where the input shows it; n keeps more of weak reflections,
        and draws false ones from ground roll
    offset : file, default None
        each trace's offset, for one gather or for all; or the header field that holds it, as in
        offset=offset, or offset=coordinates (default: the trace headers, or axis 2)
    dx : float, default None
        offset step, in place of d2
    x0 : float, default None
        offset of the first trace, in place of o2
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
    (1, trace, time) in file order. An output file (noise) that is given as True follows the result
    in a tuple, and the choices come last. With into=, the result is the list of the files that were
    written, and an error follows if any input was bad.

    Notes
    -----
    The paper's form. The spectra from flo to fhi of a window of traces are the rows of

        D = sum over k of s[k] u[k] v[k]'

    Each trace's row of the first term is subtracted, from the whole gather at once. At an edge,
    the window stops and keeps its size. The paper does not say which spectrum it decomposes, so
    spectrum= offers both. It cuts the band hard, which is taper=0 and rings. Its printed band, 7
    to 125 Hz, erases the reflections. So without fhi=, the band ends where the ground roll ceases
    to outweigh the rest, and a shot with no ground roll comes back as it is.

    Steered, after Le Meur et al. (2008). This form is our own. In a window of traces at distances r
    from the source, a mode with the phase slowness p(f) is

        g(r, f) = a(r) b(f) exp(-2 pi i f p(f) r)

    The curve p is the ridge of the window's phase-shift image. With that phase taken out, the mode
    is the first eigenimage. True distances enter, so this holds on irregular and 3-D spreads and
    through aliasing. Modes are subtracted, strongest first, where they stand well above the
    reflections. What they miss, such as scatter, goes through a Wiener filter. That filter and the
    search for the cone are those of sfftx, and so are vsignal=, vroll=, fmax=, air=, guided=,
    confirm= and neighbours=. verb=y gives the dispersion curve of the strongest mode.

    Limits:

    - Without steer=y, the whole gather loses most of the band, outside the cone as well.
    - steer=y has the limits of the default of sfftx. It is slower than that, and on most shots it
      leaves a little more noise.

    References
    ----------
    - Le Meur, D. et al., 2008. Adaptive groundroll filtering. 70th EAGE Conference and Exhibition.
    - Lima, R. R. and Porsani, M. J., 2015. Ground roll attenuation and improvement of velocity
      analysis using SVD filtering in the frequency domain and Lp deconvolution. 14th International
      Congress of the Brazilian Geophysical Society.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> clean, found = eigenseis.svdfd(shot, dt=0.004, dx=15, x0=30, steer=True, chosen=True)
    >>> hertz, speed = found[0]["dispersion"][2]
    >>> 450 < speed < 600
    True
    """

@overload
def svdfd(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    niter: int | None = 20,
    flo: float | None = 0.0,
    fhi: float | None = None,
    fmax: float | None = None,
    taper: float | None = 2.0,
    spectrum: Literal["complex", "amplitude"] | None = "complex",
    steer: bool | None = False,
    vroll: float | None = None,
    vsignal: float | None = None,
    neighbours: int | None = None,
    air: bool | None = True,
    guided: bool | None = False,
    confirm: bool | None = True,
    offset: str | os.PathLike[str] | npt.ArrayLike | None = None,
    dx: float | None = None,
    x0: float | None = None,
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
def svdfd(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    niter: int | None = 20,
    flo: float | None = 0.0,
    fhi: float | None = None,
    fmax: float | None = None,
    taper: float | None = 2.0,
    spectrum: Literal["complex", "amplitude"] | None = "complex",
    steer: bool | None = False,
    vroll: float | None = None,
    vsignal: float | None = None,
    neighbours: int | None = None,
    air: bool | None = True,
    guided: bool | None = False,
    confirm: bool | None = True,
    offset: str | os.PathLike[str] | npt.ArrayLike | None = None,
    dx: float | None = None,
    x0: float | None = None,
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
