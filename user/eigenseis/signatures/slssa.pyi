# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def slssa(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    rank: int | None = None,
    tlag: int | None = None,
    dim: int | None = 2,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    robust: bool | None = None,
    fhi: float | None = None,
    level: float | None = None,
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
    """Random noise out of gathers, stacks and cubes, by space-lagged SSA (Tiwari et al. 2014).

    By default, it measures the noise and the signal's band, rebuilds glaring bursts and wild
    traces, and weighs each eigen-component of small patches against the noise. With rank=, it is
    the paper's filter. mask= rebuilds missing traces.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    window : int, default None
        traces in a patch (default: 12, or 6 in a cube; with rank=, 12 or 4)
    rank : int, default None
        eigentriplets to keep (default: from the data)
    tlag : int, default None
        samples in a patch (default: from the data; with rank=, 1)
    dim : int, default 2
        2 for each gather or line alone, 3 for a cube
    mask : file, default None
        0 marks a trace (or a sample) to rebuild
    robust : bool, default None
        y seeks out bursts and wild traces, and n leaves them and noisy channels (default: only the
        glaring ones; with rank=, n)
    fhi : float, default None
        without rank=: top of the band to keep, in Hz (default: from the data)
    level : float, default None
        without rank=: the noise's RMS; less removes less (default: from the data)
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
    The paper's form. In singular spectrum analysis (SSA; Golyandina et al. 2001), the runs of
    window neighbouring values of a time slice are the columns of a trajectory matrix

        X = sum over k of s[k] u[k] v[k]'

    Each term is an eigentriplet. The first rank of them are kept, and each sample becomes the mean
    of its anti-diagonal. With tlag= or dim=3 as well, the columns are patches in space and time,
    and each tile of the data keeps that rank.

    The default. This is our own method. It builds on the paper's trajectory matrices, and on the
    two passes of Dabov et al. (2007). Reflections continue from trace to trace. So along the local
    dip, and with statics taken out, the second difference

        r[x] = (d[x + 1] - 2 d[x] + d[x - 1]) / sqrt(6)

    holds the noise alone, however curved or aliased they are. The noise's local level and its
    spectrum are fitted to the lower envelope of r, and the data are divided by both. With the
    eigenvectors V of a tile's patches, each patch y then becomes

        V diag(s / (s + 1)) V' y

    Here s is the signal's power in that component. A first pass takes it from the neighbouring
    patches, and a second from the first result, which keeps faults sharp.

    Noisy channels. A shot fades, and the noise of a road or a pump does not. A channel is noisy if
    its power is several times the spread's and stays level, over half of the record or from its
    start to the first breaks, and if neither neighbour predicts it. Its noise is measured band by
    band, and the trace is weighed against its neighbours by a Wiener filter along the dip. A
    trace's constant bias takes no part in any of this, and is kept.

    After sfftx. That program smooths the low frequencies inside its cone, where their noise then
    leaves no second difference. Their level is taken from outside the cone.

    Missing and erratic traces. mask= holds a value for each trace or each sample, of a gather or
    of the file. Where it is 0, the data are rebuilt from their neighbours. Dead traces that it
    does not mark are left. What stands far above the traces on both sides is rebuilt in the same
    way. robust=y looks for that in what a first estimate leaves, which finds weaker bursts and
    takes twice as long.

    Limits:

    - Whatever is coherent stays, including ground roll and multiples.
    - What does not continue over a few traces goes, so the traces must be in their order. If qc=
      shows signal in the removed part, give a lower level= or a higher fhi=.
    - At most three channels in ten can be noisy. Near the source, sfftx removes part of a noisy
      channel's noise, so sfslssa may not detect that channel. mask= marks such channels, and
      robust=n leaves all channels as they are.
    - First breaks that are on time are no bursts, however loud they are. So a burst on a first
      break stays, and so does one on a trace beside the source.
    - On raw shots, robust=y can take strong, steep arrivals for bursts.
    - With rank=, a low rank loses dipping events and smears faults.
    - A gather of under 4 live traces or 8 samples comes back as it is, with a warning.

    References
    ----------
    - Dabov, K., Foi, A., Katkovnik, V. and Egiazarian, K., 2007. Image denoising by sparse 3-D
      transform-domain collaborative filtering. IEEE Transactions on Image Processing, 16,
      2080-2095.
    - Golyandina, N., Nekrutkin, V. and Zhigljavsky, A. A., 2001. Analysis of Time Series Structure:
      SSA and Related Techniques. Chapman & Hall/CRC.
    - Tiwari, R. K., Rajesh, R., Seshunarayana, T. and Dhanam, K., 2014. Complex noise suppression
      and reconstruction of seismic reflection data from fault structures using Space Lagged
      Singular Spectral Analysis. Nonlinear Processes in Geophysics Discussions, 1, 649-663.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> clean, chosen = eigenseis.slssa(stack, dt=header["d1"], chosen=True)
    >>> round(chosen[0]["level"], 1)
    0.5
    >>> truth, _ = eigenseis.example("stack", clean=True)
    >>> print(np.std(clean - truth) < np.std(stack - truth) / 3)
    True
    """

@overload
def slssa(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    rank: int | None = None,
    tlag: int | None = None,
    dim: int | None = 2,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    robust: bool | None = None,
    fhi: float | None = None,
    level: float | None = None,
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
def slssa(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    window: int | None = None,
    rank: int | None = None,
    tlag: int | None = None,
    dim: int | None = 2,
    mask: str | os.PathLike[str] | npt.ArrayLike | None = None,
    robust: bool | None = None,
    fhi: float | None = None,
    level: float | None = None,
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
