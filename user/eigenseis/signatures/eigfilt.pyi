# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt

@overload
def eigfilt(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    rank: int | None = 1,
    niter: int | None = None,
    restrain: bool | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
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
    """Each trace from the first eigenimages of its neighbours (Martins, Porsani and Silva).

    By default, the window is short in time and follows the local dip. twin=0 steer=n is the
    paper's filter.

    Parameters
    ----------
    data : array shaped (..., trace, time), labelled array, path, or m8r file
        A plain array needs dt= for anything in Hz or seconds. With files=, give no data.
    header : mapping, default None
        The header that `read` gave with the data. The result is then that of the file.
    rank : int, default 1
        eigenimages to keep
    niter : int, default None
        passes (default: 2; with twin=0 steer=n, 1)
    restrain : bool, default None
        remove no more than the noise that is measured (default: y; with twin=0, n)
    dim : int, default None
        2 for each gather or line alone, 3 for a cube (default: 3 if the input is one)
    window : int, default None
        traces in the moving window in 2-D (default: 5); 3-D uses a cross of five
    twin : float, default None
        length of the window in s; 0 is the whole trace (default: from the data)
    steer : bool, default True
        follow the local dip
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
    The traces of a window are the rows of

        D = sum over k of s[k] u[k] v[k]'

    Each term is an eigenimage, and a trace becomes its own row of the first rank of them. The
    window is a run of traces in 2-D, and a cross of five in a cube. At an edge, it stops and keeps
    its size.

    The paper takes whole traces, in one pass. The default is our own extension of that. Its window
    lasts five periods of the data, an eigenimage is turned down where it barely stands above the
    dropped ones, and there are two passes. The noise is measured as sfslssa measures it, and no
    more than that noise is removed at any place or frequency. restrain=n lifts this limit.

    By default, shots are filtered one by one. If neither dim=, the trace headers nor the axes'
    labels say whether a third axis holds shots or the lines of a cube, the data do: a cube is as
    continuous across its lines as along them. The paper's form takes such input for a cube, so
    give it dim=2 for shots.

    Limits:

    - It is meant for stacks. On a raw shot, it removes little. After AGC or under hum it can take a
      part of the reflections too, so run sfssatx hum=y first.
    - Noise alone comes back about 9 dB weaker, as wisps of a few traces. Under AGC, do not take
      those for reflections.
    - The paper's form loses dipping events.
    - In strong noise, a fault is smeared over the window.
    - One dip is followed at each place, so the weaker of two crossing events fades. sfslssa keeps
      both, and removes more noise.

    References
    ----------
    - Martins, W. O., Porsani, M. J. and Silva, M. G. da. Adaptive singular value decomposition
      filtering to enhance reflectors and geological structures in 3D seismic data.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> truth, _ = eigenseis.example("stack", clean=True)
    >>> print(np.std(eigenseis.eigfilt(stack) - truth) < np.std(stack - truth) / 2)
    True
    """

@overload
def eigfilt(
    data: npt.ArrayLike | os.PathLike[str] | Any,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    rank: int | None = 1,
    niter: int | None = None,
    restrain: bool | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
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
def eigfilt(
    data: npt.ArrayLike | os.PathLike[str] | Any = None,
    /,
    *,
    header: Mapping[str, Any] | None = None,
    rank: int | None = 1,
    niter: int | None = None,
    restrain: bool | None = None,
    dim: int | None = None,
    window: int | None = None,
    twin: float | None = None,
    steer: bool | None = True,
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
