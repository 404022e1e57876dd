"""Threads that serve whole gathers, and share one gather when there are too few."""

import contextlib
import itertools
import queue
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

_worker = threading.local()


class Pool:
    """Not ThreadPoolExecutor, which takes no work once a script's main thread has ended."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.is_closed = False
        self._calls = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]()
        self._threads = [threading.Thread(target=self._serve) for _ in range(size)]

    def __enter__(self) -> "Pool":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.is_closed = True
        for _ in self._threads:
            self._calls.put(None)

    def _serve(self) -> None:
        _worker.pool = self
        if _BlasLimit.users:
            # OpenMP's limit holds for one thread, and an OpenMP build of OpenBLAS heeds no other.
            _BlasLimit.controller.limit(limits=1, user_api="openmp")
        while (call := self._calls.get()) and not self.is_closed:
            if call[0].set_running_or_notify_cancel():
                try:
                    call[0].set_result(call[1]())
                except BaseException as error:
                    call[0].set_exception(error)
            del call

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        self._calls.put((future := Future[Any](), partial(function, *arguments)))
        return future


def parallel_map(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Return `map` of the items, with the help of any idle threads of the caller's pool."""
    todo = list(items)
    pool: Pool | None = getattr(_worker, "pool", None)
    if pool is None or len(todo) < 2:
        return [function(item) for item in todo]
    values: list[Any] = [None] * len(todo)
    places = itertools.count()

    def drain() -> None:
        while (place := next(places)) < len(todo):
            if pool.is_closed:
                raise RuntimeError("the run has ended")
            values[place] = function(todo[place])

    # A helper that never starts must not hold the work's arrays while it waits in the queue.
    helpers = [pool.submit(weakref.proxy(drain)) for _ in range(min(pool.size, len(todo)) - 1)]
    drain()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return values


def spans(count: int, most: int) -> list[slice]:
    """Return nearly equal slices that cover `count` items, none longer than `most`."""
    pieces = max(1, -(-count // max(most, 1)))
    ends = [count * piece // pieces for piece in range(pieces + 1)]
    return [slice(start, stop) for start, stop in itertools.pairwise(ends)]


class _BlasLimit:
    """The limit is global, so the last of several concurrent users lifts it."""

    lock = threading.Lock()
    users = 0
    controller: Any = None
    limit: Any = None


@contextlib.contextmanager
def single_threaded_blas() -> Iterator[None]:
    # SciPy has a BLAS of its own, which must be loaded if it is to be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    with _BlasLimit.lock:
        if not _BlasLimit.users:
            _BlasLimit.controller = _BlasLimit.controller or ThreadpoolController()
            _BlasLimit.limit = _BlasLimit.controller.limit(limits=1, user_api="blas")
        _BlasLimit.users += 1
    try:
        with _BlasLimit.controller.limit(limits=1, user_api="openmp"):
            yield
    finally:
        with _BlasLimit.lock:
            _BlasLimit.users -= 1
            if not _BlasLimit.users:
                _BlasLimit.limit.restore_original_limits()
