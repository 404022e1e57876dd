# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def lpdecon(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    p: float | None = 1.3,
    nf: int | None = None,
    side: Literal["both", "causal", "anticausal"] | None = "both",
    niter: int | None = 10,
    pnoise: float | None = None,
    shared: bool | None = None,
    guard: bool | None = None,
    slack: float | None = 0.0,
    neighbours: int | None = None,
    flip: bool | None = False,
    tmin: float | None = None,
    tmax: float | None = None,
    filt: str | os.PathLike[str] | Literal[False] | None = None,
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
    """Lp deconvolution of mixed-phase wavelets (Lima and Porsani 2015).

    By default, one Wiener filter serves all traces of a gather or stack, and it changes with time
    if absorption changes the wavelet. It whitens as far as the signal outweighs the noise, changes
    the phase only if that makes the traces sparser, and keeps their RMS. tmin= or tmax= gives one
    filter for all times. With nf= or pnoise=, it is the paper's filter, trace by trace.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    p : float, default 1.3
        the norm: 2 is least squares, and less favours spikes
    nf : int, default None
        coefficients a side (default: 10; with the guard, from the data)
    side : string, default 'both'
        which filters to design
    niter : int, default 10
        reweightings of each filter
    pnoise : float, default None
        prewhitening, as a fraction (default: 0.001)
    shared : bool, default None
        one filter for a whole gather (default: as guard)
    guard : bool, default None
        hold the filter to the signal's band, and keep the RMS (default: y, unless nf, pnoise, side
        or shared=n)
    slack : float, default 0.0
        more lets the guard whiten further into the noise; 1 ignores the noise
    neighbours : int, default None
        gathers on each side whose evidence helps to decide whether to undo dispersion; 0 treats
        each alone (default: 10, or fewer for very large gathers)
    flip : bool, default False
        reverse the output's polarity
    tmin : float, default None
        start of the design gate, in s (default: the trace's)
    tmax : float, default None
        end of the design gate, in s (default: the trace's)
    filt : file, default None
        each trace's filter, with lag 0 in the middle; if it changes with time, the filter at the
        middle of the record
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
    (1, trace, time) in file order. An output file (noise, filt) that is given as True follows the
    result in a tuple, and the choices come last. With into=, the result is the list of the files
    that were written, and an error follows if any input was bad.

    Notes
    -----
    The paper's form. A causal prediction-error filter c and an anti-causal one a are found in
    turn, by reweighted least squares. They minimise

        sum over t of |e(t)|^p,    e = a * c * d

    In the weights, |e| has a floor of 1 % of its RMS. There is no time shift. p=2 side=causal
    pnoise=0 is Wiener-Levinson spiking deconvolution.

    The default. This is our own method, which takes the Lp norm from the paper. The paper's filter
    whitens the noise as well as the signal. But reflections continue from trace to trace and noise
    does not. So the coherence C of neighbouring traces along the dip is the signal's share of the
    power P, and the Wiener estimate of a white reflectivity is the filter

        H(f) = sqrt(C(f) / P(f)) exp(i phase(f))

    The phase is the one of least Lp norm among rotations, minimum phase, mixed phases near those,
    and the paper's filter. slack= raises C to the power 1 - slack. The gate from tmin to tmax
    limits the design, and the filter is applied to the whole trace. Noise that migration or mixing
    has smoothed is coherent too. The floor of the spectrum shows how much, and C is lowered by it.

    Absorption. With no gate, a constant quality factor Q (Kjartansson 1979) is fitted to the
    signal's power in short windows at the times t:

        C P(t, f) = level(t) wavelet(f) exp(-2 pi f t / Q)

    If the fit shows that the band narrows with time, H follows this model smoothly. The dispersion
    that goes with Q (Futterman 1962) is undone too, but only if that makes the traces sparser.
    Neighbouring shots or lines decide that together, and undo their mean Q, so that none is shifted
    against the next. verb=y gives Q, and the band at the start and at the end of the record.

    Limits:

    - Widening the band raises the noise in it, so neighbouring traces become less alike.
    - One wavelet and one Q are assumed for all traces, and the reflectivity is taken as white. The
      Q describes the stack as it is, after all earlier filters. It is no measurement of the rock.
    - Undoing dispersion leaves the middle of the record in place. It moves early reflections later
      and late ones earlier, by about 10 ms over 2 s at a Q of 80.
    - The norm is blind to the sign, so a whole section can come out reversed. A minimum-phase
      wavelet's first lobe keeps its sign and its time, and any other wavelet's strongest lobe does.
      verb=y says when that is in doubt: at a mixed phase, or if two lobes are alike. Tie the
      section to a well or to the sea floor, and give flip=y if it is reversed.
    - On dense reflectivity, the norm says little about the phase, which is then mostly kept.
    - Where neighbours are not alike at all, the noise cannot be measured. The filter is then the
      paper's if that makes the traces clearly sparser, and else a mild whitening.

    References
    ----------
    - Futterman, W. I., 1962. Dispersive body waves. Journal of Geophysical Research, 67, 5279-5291.
    - Kjartansson, E., 1979. Constant Q-wave propagation and attenuation. Journal of Geophysical
      Research, 84, 4737-4748.
    - Lima, R. R. and Porsani, M. J., 2015. Ground roll attenuation and improvement of velocity
      analysis using SVD filtering in the frequency domain and Lp deconvolution. 14th International
      Congress of the Brazilian Geophysical Society.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> sharp, found = eigenseis.lpdecon(stack, dt=header["d1"], chosen=True)
    >>> found[0]["band_bottom"] < 24 < found[0]["band_top"]
    True
    """

@overload
def lpdecon(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    p: float | None = 1.3,
    nf: int | None = None,
    side: Literal["both", "causal", "anticausal"] | None = "both",
    niter: int | None = 10,
    pnoise: float | None = None,
    shared: bool | None = None,
    guard: bool | None = None,
    slack: float | None = 0.0,
    neighbours: int | None = None,
    flip: bool | None = False,
    tmin: float | None = None,
    tmax: float | None = None,
    filt: str | os.PathLike[str] | bool | None = None,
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
def lpdecon(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    p: float | None = 1.3,
    nf: int | None = None,
    side: Literal["both", "causal", "anticausal"] | None = "both",
    niter: int | None = 10,
    pnoise: float | None = None,
    shared: bool | None = None,
    guard: bool | None = None,
    slack: float | None = 0.0,
    neighbours: int | None = None,
    flip: bool | None = False,
    tmin: float | None = None,
    tmax: float | None = None,
    filt: str | os.PathLike[str] | bool | None = None,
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
