"""Arrays that wait in a temporary file, so that memory does not grow with a survey."""

import tempfile
import weakref

import numpy as np

from eigenseis.arrays import Array

#: A new file is begun after this many bytes. Each goes when its last array does.
_FILE_BYTES = 1 << 27


class _File:
    def __init__(self) -> None:
        self.file, self.size = tempfile.TemporaryFile(), 0  # noqa: SIM115
        # Closing the raw file drops what a full disk did not take.
        weakref.finalize(self, self.file.raw.close)


class _Stored:
    def __init__(self, file: _File, array: Array) -> None:
        self._file, self._start = file, file.size
        self._shape, self._dtype = array.shape, array.dtype
        try:
            file.file.seek(file.size)
            file.size += file.file.write(array.tobytes())
            file.file.flush()
        except OSError as error:
            where = f"{tempfile.gettempdir()}, where traces wait (TMPDIR moves them)"
            raise OSError(error.errno, error.strerror, where) from None

    def __getitem__(self, rows: slice, /) -> Array:
        start, stop, _ = rows.indices(self._shape[0])
        out = np.empty((max(stop - start, 0), *self._shape[1:]), self._dtype)
        if len(out):
            self._file.file.seek(self._start + start * out[0].nbytes)
            self._file.file.readinto(out.reshape(-1).view(np.uint8).data)
        return out


#: An array, or one in a temporary file.
Rows = Array | _Stored


class TemporaryStore:
    """Read and written, not mapped, since mapped pages count as a process's memory."""

    _file: _File | None = None

    def put(self, array: Array) -> Rows:
        if self._file is None or self._file.size > _FILE_BYTES:
            self._file = _File()
        return _Stored(self._file, array)
