# `make docs` writes this from the programs' declarations.
# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, overload

import numpy as np
import numpy.typing as npt
from typing_extensions import Unpack

_Path: TypeAlias = str | os.PathLike[str]
_Data: TypeAlias = npt.ArrayLike | os.PathLike[str] | Any

class _Program(TypedDict, total=False):
    qc: _Path | Literal[False] | None
    """a report on every gather (.html), or a picture of the first (.png, .pdf, .svg or .jpg)"""
    files: _Path | Iterable[_Path] | None
    """run on these files as one survey, in natural order: a pattern such as 'raw/*.dat', or a
    folder; without into=, they are joined in one output"""
    shots: str | int | Iterable[int] | None
    """write only these shots, by their numbers as in a log; each gets the samples that it gets in
    the whole run"""
    channels: str | int | Iterable[int] | None
    """use and write only these channels of each shot"""
    settings: _Path | None
    """a table with a column shot, and a column for any numeric parameter; values are linear between
    its rows, and constant beyond them"""
    dt: float | None
    """sample interval in s (default: from the headers)"""
    t0: float | None
    """time of the first sample in s (default: from the headers)"""
    key: str | int | None
    """the header field whose runs are gathers, as an SU name or a first byte (default: found)"""
    iline: str | int | None
    """the header field of a cube's inline numbers (default: byte 189)"""
    xline: str | int | None
    """the header field of its crossline numbers (default: byte 193)"""
    tfile: _Path | npt.ArrayLike | None
    """for RSF: the trace headers that sfsegyread wrote"""
    format: str | int | None
    """SEG-Y: the samples' format, if the binary header has it wrong"""
    verb: bool | None
    """say on stderr how the input was understood, and what was chosen and found (default: n)"""
    nthreads: int | None
    """threads (default: OMP_NUM_THREADS, else all usable cores)"""
    scheduler: str | int | None
    """address of a Dask scheduler to send the gathers to"""
    header: Mapping[str, Any] | None
    """the header that `read` gave"""

class _Filter(_Program, total=False):
    geometry: _Path | None
    """an observer's log, which overrules the headers: a text table with the columns shot, source,
    receiver and spacing, and perhaps delay, kill and reverse; or the X file of SPS"""
    receivers: _Path | None
    """with geometry=: a table of station, x, y and perhaps z, or the R file of SPS; the log then
    counts stations"""
    sources: _Path | None
    """the same for the sources (default: the receivers' table)"""
    stack: _Path | Literal[False] | None
    """the output's brute stack, with the first breaks muted: .sgy, .su or .rsf"""
    raw: _Path | Iterable[_Path] | None
    """with qc=: the input of the whole pipe, as a file or a pattern, to judge the output against"""
    tnmo: npt.ArrayLike | None
    """with qc= or stack=: the times of vnmo=, in s"""
    vnmo: npt.ArrayLike | None
    """the stack's NMO velocities, linear between their times (default: from the data)"""
    band: npt.ArrayLike | None
    """with qc=: show the stacks between these two frequencies in Hz (default: the signal's band)"""
    bin: float | None
    """with stack=: the distance between its midpoints (default: the line's own `cdp`)"""
    stretch: float | None
    """with stack=: mute where NMO stretches by more percent (default: 35)"""
    agc: float | None
    """with stack=: the AGC's window in s; 0 is none (default: an eighth of the record)"""

class _Ssatx(_Filter, total=False):
    flo: float | None
    """lowest frequency to keep, in Hz (default: 0)"""
    fhi: float | None
    """highest frequency to keep, in Hz (default: Nyquist)"""
    first: int | None
    """first eigentriplet to keep (default: 1)"""
    last: int | None
    """last eigentriplet to keep (default: window)"""
    window: int | None
    """samples in a column of the trajectory matrix (default: two periods of flo, else four of fhi,
    else 64; at most half the trace)"""
    hum: bool | str | npt.ArrayLike | None
    """y finds steady lines, such as the mains and its harmonics, and subtracts them and nothing
    else; a list such as 16.7,50 names them, in Hz"""

@overload
def ssatx(
    data: _Data,
    /,
    *,
    eig: _Path | Literal[False] | None = None,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Ssatx],
) -> npt.NDArray[np.float32]:
    """Frequency filter by singular spectrum analysis, trace by trace (Rekapalli et al. 2014).

    Each trace is rebuilt from some of its eigentriplets: those whose eigenvectors peak from flo to
    fhi, or those numbered first to last. With neither, each is weighted by how far it stands above
    white noise. hum=y subtracts power-line hum and other steady lines instead.

    `help(eigenseis.ssatx)` has the method and its limits.
    """

@overload
def ssatx(
    data: _Data,
    /,
    *,
    eig: _Path | bool | None = None,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Ssatx],
) -> tuple[Any, ...]: ...
@overload
def ssatx(
    data: _Data = None,
    /,
    *,
    eig: _Path | bool | None = None,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Ssatx],
) -> Any: ...

class _Slssa(_Filter, total=False):
    window: int | None
    """traces in a patch (default: 12, or 6 in a cube; with rank=, 12 or 4)"""
    rank: int | None
    """eigentriplets to keep (default: from the data)"""
    tlag: int | None
    """samples in a patch (default: from the data; with rank=, 1)"""
    dim: int | None
    """2 for each gather or line alone, 3 for a cube (default: 2)"""
    mask: _Path | npt.ArrayLike | None
    """0 marks a trace (or a sample) to rebuild"""
    robust: bool | None
    """y seeks out bursts and bad traces, and n leaves them and noisy channels (default: only the
    glaring ones; with rank=, n)"""
    fhi: float | None
    """without rank=: top of the band to keep, in Hz (default: from the data)"""
    level: float | None
    """without rank=: the noise's RMS; less removes less (default: from the data)"""

@overload
def slssa(
    data: _Data,
    /,
    *,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Slssa],
) -> npt.NDArray[np.float32]:
    """Random noise out of gathers, stacks and cubes, by space-lagged SSA (Tiwari et al. 2014).

    By default, it measures the noise and the signal's band, rebuilds glaring bursts and bad
    traces, and weighs each eigen-component of small patches against the noise. With rank=, it is
    the paper's filter. mask= rebuilds missing traces.

    `help(eigenseis.slssa)` has the method and its limits.
    """

@overload
def slssa(
    data: _Data,
    /,
    *,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Slssa],
) -> tuple[Any, ...]: ...
@overload
def slssa(
    data: _Data = None,
    /,
    *,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Slssa],
) -> Any: ...

class _Svdfd(_Filter, total=False):
    window: int | None
    """traces in the moving window (default: 25)"""
    niter: int | None
    """subtractions; with steer=y, the most modes (default: 20)"""
    flo: float | None
    """bottom of the band, in Hz (default: 0)"""
    fhi: float | None
    """top of the band, in Hz (default: the top of the ground roll, from the data)"""
    fmax: float | None
    """stands for fhi= if that is not given; from a par file, only with steer=y"""
    taper: float | None
    """width in Hz of the taper inside each edge; 0 is a hard edge (default: 2)"""
    spectrum: Literal["complex", "amplitude"] | None
    """decompose the complex spectrum, or its amplitude (phase kept) (default: complex)"""
    steer: bool | None
    """follow the ground roll's dispersion curve (default: n)"""
    vroll: float | None
    """fastest speed of the ground roll: seek it inside that cone, on less evidence than usual
    (default: found on each shot); with no offsets, in traces/s"""
    vsignal: float | None
    """velocity of the slowest reflection or refraction to keep (default: found along the line, from
    first arrivals and reflections); with no offsets, in traces/s"""
    neighbours: int | None
    """gathers on each side whose evidence helps to find the signal's velocity and the ground roll;
    0 treats each alone (default: 10, or fewer for very large gathers)"""
    air: bool | None
    """take the air wave out with the ground roll, where there is one (default: y)"""
    guided: bool | None
    """take guided waves out too, from just behind the first breaks; far flanks of reflections and
    later refractions go with them (default: n)"""
    confirm: bool | None
    """keep an event in the cone only where the input shows it; n keeps more of weak reflections,
    and draws false ones from ground roll (default: y)"""
    offset: _Path | npt.ArrayLike | None
    """each trace's offset, for one gather or for all; or the header field that holds it, as in
    offset=offset, or offset=coordinates (default: the trace headers, or axis 2)"""
    dx: float | None
    """offset step, in place of d2"""
    x0: float | None
    """offset of the first trace, in place of o2"""

@overload
def svdfd(
    data: _Data,
    /,
    *,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Svdfd],
) -> npt.NDArray[np.float32]:
    """Ground roll out by moving-window SVD in the frequency domain (Lima and Porsani 2015).

    Within the band, every trace loses the first eigenimage of its window of spectra, niter times.
    That takes the band's reflections too. With steer=y, each mode of the ground roll is first
    aligned along its dispersion curve, so that reflections inside the band survive.

    `help(eigenseis.svdfd)` has the method and its limits.
    """

@overload
def svdfd(
    data: _Data,
    /,
    *,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Svdfd],
) -> tuple[Any, ...]: ...
@overload
def svdfd(
    data: _Data = None,
    /,
    *,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Svdfd],
) -> Any: ...

class _Lpdecon(_Filter, total=False):
    p: float | None
    """the norm: 2 is least squares, and less favours spikes (default: 1.3)"""
    nf: int | None
    """coefficients a side (default: 10; with the guard, from the data)"""
    side: Literal["both", "causal", "anticausal"] | None
    """which filters to design (default: both)"""
    niter: int | None
    """reweightings of each filter (default: 10)"""
    pnoise: float | None
    """prewhitening, as a fraction (default: 0.001)"""
    shared: bool | None
    """one filter for a whole gather (default: as guard)"""
    guard: bool | None
    """hold the filter to the signal's band, and keep the RMS (default: y, unless nf, pnoise, side
    or shared=n)"""
    slack: float | None
    """more lets the guard whiten further into the noise; 1 ignores the noise (default: 0)"""
    neighbours: int | None
    """gathers on each side whose evidence helps to decide whether to undo dispersion; 0 treats each
    alone (default: 10, or fewer for very large gathers)"""
    flip: bool | None
    """reverse the output's polarity (default: n)"""
    tmin: float | None
    """start of the design gate, in s (default: the trace's)"""
    tmax: float | None
    """end of the design gate, in s (default: the trace's)"""

@overload
def lpdecon(
    data: _Data,
    /,
    *,
    filt: _Path | Literal[False] | None = None,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Lpdecon],
) -> npt.NDArray[np.float32]:
    """Lp deconvolution of mixed-phase wavelets (Lima and Porsani 2015).

    By default, one Wiener filter serves all traces of a gather or stack, and it changes with time
    if absorption changes the wavelet. It whitens as far as the signal outweighs the noise, changes
    the phase only if that makes the traces sparser, and keeps their RMS. tmin= or tmax= gives one
    filter for all times. With nf= or pnoise=, it is the paper's filter, trace by trace.

    `help(eigenseis.lpdecon)` has the method and its limits.
    """

@overload
def lpdecon(
    data: _Data,
    /,
    *,
    filt: _Path | bool | None = None,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Lpdecon],
) -> tuple[Any, ...]: ...
@overload
def lpdecon(
    data: _Data = None,
    /,
    *,
    filt: _Path | bool | None = None,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Lpdecon],
) -> Any: ...

class _Ftx(_Filter, total=False):
    vmin: float | None
    """slowest velocity of the cone (default: 0)"""
    vmax: float | None
    """fastest velocity of the cone"""
    fmax: float | None
    """highest frequency to change, in Hz (default: from the picks, the mask or the data)"""
    picks: _Path | npt.ArrayLike | None
    """text table with rows of frequency, slowest and fastest velocity, linear between them"""
    mask: _Path | npt.ArrayLike | None
    """1 keeps and 0 mutes: shaped like a gather, or like its sections from mode=forward"""
    width: str | float | None
    """a section's window in periods: 1 is the S-transform, and gini picks the sparsest for each
    frequency (default: gini); with no mute a factor on the usual window"""
    mode: Literal["filter", "forward", "inverse"] | None
    """what to do (default: filter)"""
    fhi: float | None
    """drop the sections above this frequency, in Hz"""
    freqs: npt.ArrayLike | None
    """the sections that mode=forward writes, in Hz"""
    vroll: float | None
    """fastest speed of the ground roll: seek it inside that cone, on less evidence than usual
    (default: found on each shot); with no offsets, in traces/s"""
    vsignal: float | None
    """velocity of the slowest reflection or refraction to keep (default: found along the line, from
    first arrivals and reflections); with no offsets, in traces/s"""
    neighbours: int | None
    """gathers on each side whose evidence helps to find the signal's velocity and the ground roll;
    0 treats each alone (default: 10, or fewer for very large gathers)"""
    air: bool | None
    """take the air wave out with the ground roll, where there is one (default: y)"""
    guided: bool | None
    """take guided waves out too, from just behind the first breaks; far flanks of reflections and
    later refractions go with them (default: n)"""
    confirm: bool | None
    """keep an event in the cone only where the input shows it; n keeps more of weak reflections,
    and draws false ones from ground roll (default: y)"""
    offset: _Path | npt.ArrayLike | None
    """each trace's offset, for one gather or for all; or the header field that holds it, as in
    offset=offset, or offset=coordinates (default: the trace headers, or axis 2)"""
    dx: float | None
    """offset step, in place of d2"""
    x0: float | None
    """offset of the first trace, in place of o2"""

@overload
def ftx(
    data: _Data,
    /,
    *,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Ftx],
) -> npt.NDArray[Any]:
    """Ground roll and the air wave out of shots, with the reflections kept.

    With no mute given, neighbouring shots decide on the signal's velocity and on the ground roll,
    which is then separated from the reflections of each shot. An air wave goes too, and guided=y
    takes guided waves out. A line with no such noise comes back as it is. With vmax=, picks= or
    mask=, it is the filter of Radad (2018), which mutes single-frequency sections. mode=forward
    writes those (complex; time, trace, frequency), and mode=inverse turns them back into traces.

    `help(eigenseis.ftx)` has the method and its limits.
    """

@overload
def ftx(
    data: _Data,
    /,
    *,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Ftx],
) -> tuple[Any, ...]: ...
@overload
def ftx(
    data: _Data = None,
    /,
    *,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Ftx],
) -> Any: ...

class _Eigmag(_Program, total=False):
    first: int | None
    """first eigenimage of the sum; from 1, the sum is only energy (default: 2)"""
    last: int | None
    """last eigenimage of the sum (default: all)"""
    norm: bool | None
    """give a share of the local energy, from 0 to 1, gathered along planes unless twin=0 (default:
    y)"""
    denoise: bool | None
    """first remove random noise, with a quick form of sfslssa (default: y)"""
    dim: int | None
    """2 for each gather or line alone, 3 for a cube (default: 3 if the input is one)"""
    window: int | None
    """traces in the moving window in 2-D (default: 5); 3-D uses a cross of five"""
    twin: float | None
    """length of the window in s; 0 is the whole trace (default: from the data)"""
    steer: bool | None
    """follow the local dip (default: y)"""

@overload
def eigmag(
    data: _Data,
    /,
    *,
    sigma: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Eigmag],
) -> npt.NDArray[np.float32]:
    """Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva).

    The output is high where reflections break. By default, it runs from 0 to 1 and is gathered
    along fault planes. twin=0 steer=n norm=n denoise=n is the paper's attribute.

    `help(eigenseis.eigmag)` has the method and its limits.
    """

@overload
def eigmag(
    data: _Data,
    /,
    *,
    sigma: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Eigmag],
) -> tuple[Any, ...]: ...
@overload
def eigmag(
    data: _Data = None,
    /,
    *,
    sigma: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Eigmag],
) -> Any: ...

class _Eigfilt(_Filter, total=False):
    rank: int | None
    """eigenimages to keep (default: 1)"""
    niter: int | None
    """passes (default: 2; with twin=0 steer=n, 1)"""
    restrain: bool | None
    """remove no more than the noise that is measured (default: y; with twin=0, n)"""
    dim: int | None
    """2 for each gather or line alone, 3 for a cube (default: 3 if the input is one)"""
    window: int | None
    """traces in the moving window in 2-D (default: 5); 3-D uses a cross of five"""
    twin: float | None
    """length of the window in s; 0 is the whole trace (default: from the data)"""
    steer: bool | None
    """follow the local dip (default: y)"""

@overload
def eigfilt(
    data: _Data,
    /,
    *,
    noise: _Path | Literal[False] | None = None,
    chosen: Literal[False] = False,
    **given: Unpack[_Eigfilt],
) -> npt.NDArray[np.float32]:
    """Each trace from the first eigenimages of its neighbours (Martins, Porsani and Silva).

    By default, the window is short in time and follows the local dip. twin=0 steer=n is the
    paper's filter.

    `help(eigenseis.eigfilt)` has the method and its limits.
    """

@overload
def eigfilt(
    data: _Data,
    /,
    *,
    noise: _Path | bool | None = None,
    chosen: bool = False,
    **given: Unpack[_Eigfilt],
) -> tuple[Any, ...]: ...
@overload
def eigfilt(
    data: _Data = None,
    /,
    *,
    noise: _Path | bool | None = None,
    into: _Path | None = None,
    chosen: bool = False,
    **given: Unpack[_Eigfilt],
) -> Any: ...
