"""Computing blocks on a Dask cluster."""

import asyncio
import contextlib
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from eigenseis.blocks.jobs import Job
from eigenseis.errors import InputError, require
from eigenseis.run.executors.executor import Executor
from eigenseis.run.executors.forks import Task
from eigenseis.threads import single_threaded_blas
from eigenseis.version import VERSION

CONNECT_SECONDS = 4
#: How long a cluster may be without workers: long enough for one to be restarted.
WORKERLESS_SECONDS = 60
#: Each block in flight is held here and by the scheduler, which is why a lost worker loses nothing.
SAMPLES_IN_FLIGHT = 1 << 28
#: Dask logs tracebacks under these names, for faults that are reported here in one line.
_LOGS = ("distributed", "tornado", "asyncio")


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        super().__init__()
        self._address, self.most_samples = address, SAMPLES_IN_FLIGHT
        self._client: Any = None
        self._version_there, self._compute_there = _self_contained()

    def _started(self, jobs: Iterator[Job]) -> Iterator[Job]:
        if not self._client:
            self._client = self.enter_context(_client(self._address))
            with _reported(self._client, self._address):
                _check_versions(self._client, self._version_there)
                self._has_workers()
        return jobs

    def _has_workers(self) -> bool:
        slots = sum(self._client.nthreads().values())
        self.most_jobs = 2 * max(slots, 1)
        return slots > 0

    def _submit(self, task: Task) -> Task:
        payload = pickle.dumps((_compute, task), 5)
        with warnings.catch_warnings(), _reported(self._client, self._address):
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(self._compute_there, payload, VERSION, pure=False)
        return partial(self._wait, future)

    def _wait(self, future: Any) -> Any:
        last_seen = time.monotonic()
        while True:
            with _reported(self._client, self._address):
                last_seen = time.monotonic() if self._has_workers() else last_seen
                if time.monotonic() - last_seen > WORKERLESS_SECONDS:
                    raise InputError(f"scheduler={self._address} has no workers")
                with contextlib.suppress(TimeoutError, asyncio.TimeoutError):
                    return future.result(timeout=2)


def _self_contained() -> tuple[Callable[[], str], Callable[[bytes, str], Any]]:
    """Return functions that a worker can run without eigenseis.

    Local functions travel whole. A worker that fails to import a task shuts down for good.
    """

    def version() -> str:
        try:
            from eigenseis.version import VERSION as installed  # noqa: N811
        except ImportError:
            return "no eigenseis"
        return f"eigenseis {installed}"

    def compute(payload: bytes, wanted: str) -> Any:
        if version() != f"eigenseis {wanted}":
            raise RuntimeError(f"a worker that joined later has {version()}, and needs {wanted}")
        function, *arguments = pickle.loads(payload)
        return function(*arguments)

    return version, compute


def _compute(task: Task) -> Any:
    with single_threaded_blas():
        return task()


def _check_versions(client: Any, version_there: Callable[[], str]) -> None:
    found = {"the scheduler": client.run_on_scheduler(version_there)}
    found |= {f"the worker at {name}": each for name, each in client.run(version_there).items()}
    for where, version in found.items():
        if version != f"eigenseis {VERSION}":
            raise InputError(f"{where} has {version}: install eigenseis {VERSION} there")


@contextlib.contextmanager
def _reported(client: Any, address: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (Exception, asyncio.CancelledError) as error:
        is_lost = client.status != "running" or isinstance(error, OSError | asyncio.CancelledError)
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        require(not is_lost, f"lost the connection to scheduler={address}")
        raise InputError(f"the run on scheduler={address} failed: {cause}") from error


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler= needs Dask: install the extra eigenseis[dask]") from None
    with contextlib.ExitStack() as stack:
        names = [name for name in list(logging.root.manager.loggerDict) if name.startswith(_LOGS)]
        for log in map(logging.getLogger, names):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, asyncio.TimeoutError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}") from error
        try:
            yield client
        finally:
            # With the scheduler gone, there is nobody to take leave of.
            with contextlib.suppress(Exception, asyncio.CancelledError):
                client.close(timeout=CONNECT_SECONDS)
