# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy.typing as npt

@overload
def ftx(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    mode: Literal["filter", "forward", "inverse"] | None = "filter",
    vmin: float | None = None,
    vmax: float | None = None,
    fmax: float | None = None,
    picks: str | os.PathLike[str] | npt.ArrayLike | None = None,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    fhi: float | None = None,
    freqs: npt.ArrayLike | None = None,
    width: str | float | None = None,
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
) -> npt.NDArray[Any]:
    """Ground roll and the air wave out of shots, with the reflections kept.

    With no mute given, it finds the signal's velocity along the line. It then looks for ground roll
    and for an air wave on each shot, and separates them from the reflections. A shot with no such
    noise comes back as it is. guided=y takes guided waves out too. With vmax=, picks= or mask=, it
    is the filter of Radad (2018), which mutes single-frequency sections. mode=forward writes those
    (complex; time, trace, frequency), and mode=inverse turns them back into traces.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    mode : string, default 'filter'
        what to do
    vmin : float, default None
        slowest velocity of the cone (default: 0)
    vmax : float, default None
        fastest velocity of the cone
    fmax : float, default None
        highest frequency to change, in Hz (default: from the picks, the mask or the data)
    picks : file, default None
        text table with rows of frequency, slowest and fastest velocity, linear between them
    mask : file, default None
        1 keeps and 0 mutes: shaped like a gather, or like its sections from mode=forward
    fhi : float, default None
        drop the sections above this frequency, in Hz
    freqs : floats, default None
        the sections that mode=forward writes, in Hz
    width : string, default None
        a section's window in periods: 1 is the S-transform, and gini picks the sparsest for each
        frequency (default: gini); with no mute given, a factor on the usual window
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
    The paper's form. The section at frequency f is the inverse transform of the spectrum D times a
    Gaussian that is 1 at f:

        S(t, f) = sum over v of D(v) exp(-2 pi^2 w^2 (v - f)^2 / f^2) exp(2 pi i v t)

    Its window lasts w periods. width=1 is the S-transform (Stockwell et al. 1996), and width=gini
    tries 0.5 to 4 and takes the sparsest for each frequency. A cone mutes from offset / vmax to
    one period past offset / vmin, with tapers outside those times, and ends between 0.95 and 1.15
    times fmax. The velocities are those of the ground roll's envelope. With vmax= alone, fmax is
    the frequency up to which the cone's ground roll outweighs the rest, and the cone is muted
    whatever it holds.

    The default is our own method, and uses nothing of that paper. In each cell of a short-time
    Fourier transform (Gabor 1946), the data are reflections s plus ground roll g. Each continues
    from trace x to the next in its own way:

        s[x + 1] = r exp(-2 pi i f p) s[x] + new,    g[x + 1] = a g[x] + new

    The delay p is one that a reflection can have at that offset and time, plus a static. The
    coefficient a is free, so g may be aliased or scattered. The Wiener estimate of g is subtracted,
    but g may hold only two things:

    - Slow waves that are coherent along a ray from the source, as in a dispersion image (Park et
      al. 1998). They are removed inside the cone, in their own band.
    - Scatter, which no two plane waves explain. It is removed only from the inner part of the cone.

    Ground roll has some power at a reflection's slope too. So an event is kept only where the input
    has more power along its slope than at the slopes beside it. From there it is followed through
    the cone, as far as the input agrees with it. The rest of the cone gets the part of the input
    that neighbouring traces do not predict, at a low level. Under AGC, that looks like random
    noise. confirm=n keeps all that the filter passes, false events included.

    The signal's velocity. It decides what is slow, and vsignal= gives it. Otherwise two kinds of
    evidence are averaged over the neighbouring shots: the rise in power along rays from the source,
    and the agreement of near, middle and far traces along hyperbolas. The velocity lies between the
    fastest clear arrival and the slowest clear reflection. If those are far apart, a warning names
    both, and a cautious value is used. Only shots with similar arrivals are averaged, so P-wave and
    shear-wave blows may be mixed. neighbours=0 judges each shot alone.

    Guided waves. They are linear and dispersive, and follow close behind the first breaks. After
    the ground roll has gone, guided=y applies a velocity fan to that zone. The fan keeps slopes up
    to 0.55 of the first arrivals' slope, which is about what a stretch mute keeps. The first break
    stays. A run without guided=y names it in verb=y and in the report, if it sees such waves.

    The air wave. It is sought above 40 Hz, at 295 to 380 m/s. The offsets may be in metres or in
    feet. The traces are aligned on it, and their first eigenimage is subtracted. air=n leaves it.

    Shots that have ground roll also lose their hum. Nothing above a given fmax= is changed. Up to
    30 ms of a hammer record's first breaks are kept, so that they can be picked. Each receiver line
    of a 3-D shot is treated as a line.

    Limits:

    - The default is for shot gathers, with each line's traces in their order, and with time 0 at
      the shot. A gather of under 6 live traces or 32 samples comes back as it is, with a warning.
    - Some recorded ground roll has a peak at a reflection's slope, and leaves flat events in the
      cone. Confirm them on the stack.
    - A reflection that is too weak to be confirmed anywhere goes with the ground roll. So can a
      part of a shallow reflection near the source, of a steep diffraction, or of a reflection that
      large statics have broken up.
    - guided=y takes later refractions and the far flanks of reflections too. It leaves guided waves
      that are aliased. The hint misses weak guided waves.
    - A lone shot has little evidence for its velocity. A faint P wave on a shear-wave record can
      then be taken for the signal. If first arrivals go into the removed part, there is a warning.
    - Faint ground roll is left or only weakened. vroll= halves the evidence that is needed. Give it
      about twice the ground roll's speed.
    - Beside the source, ground roll that overlaps the first breaks stays with them. Where the end
      of the record cuts strong ground roll, some error stays in the last periods.
    - Without offsets, the source is placed from the data, and nothing is removed if that fails. An
      air wave is then not sought. It is also left if the signal is not clearly faster than sound.
    - The default needs about 50 times a gather's size in memory, and holds its neighbours too.

    References
    ----------
    - Gabor, D., 1946. Theory of communication. Journal of the Institution of Electrical Engineers,
      93, 429-457.
    - Park, C. B., Miller, R. D. and Xia, J., 1998. Imaging dispersion curves of surface waves on
      multi-channel record. 68th Annual International Meeting, Society of Exploration Geophysicists,
      1377-1380.
    - Radad, M., 2018. Application of single-frequency time-space filtering technique for seismic
      ground roll and random noise attenuation.
    - Stockwell, R. G., Mansinha, L. and Lowe, R., 1996. Localization of the complex spectrum: the
      S-transform. IEEE Transactions on Signal Processing, 44, 998-1001.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> clean, found = eigenseis.ftx(shot, dt=0.004, dx=15, x0=30, chosen=True)
    >>> found[0]["ground_roll"]
    True
    >>> truth, _ = eigenseis.example("shot", clean=True)
    >>> print(np.std(clean - truth) < np.std(shot - truth) / 5)
    True
    """

@overload
def ftx(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    mode: Literal["filter", "forward", "inverse"] | None = "filter",
    vmin: float | None = None,
    vmax: float | None = None,
    fmax: float | None = None,
    picks: str | os.PathLike[str] | npt.ArrayLike | None = None,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    fhi: float | None = None,
    freqs: npt.ArrayLike | None = None,
    width: str | float | None = None,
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
def ftx(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    mode: Literal["filter", "forward", "inverse"] | None = "filter",
    vmin: float | None = None,
    vmax: float | None = None,
    fmax: float | None = None,
    picks: str | os.PathLike[str] | npt.ArrayLike | None = None,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    fhi: float | None = None,
    freqs: npt.ArrayLike | None = None,
    width: str | float | None = None,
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
