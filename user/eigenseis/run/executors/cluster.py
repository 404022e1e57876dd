"""Computing blocks on a Dask cluster."""

import asyncio
import contextlib
import logging
import time
import warnings
from collections.abc import Iterator
from typing import Any

from eigenseis.errors import InputError
from eigenseis.run.blocks import Block, Job
from eigenseis.run.evaluate import Outcome, Task
from eigenseis.run.executors.local import Stream, in_order
from eigenseis.threads import single_threaded_blas
from eigenseis.version import VERSION

CONNECT_SECONDS = 4
#: How long a cluster may be without workers: long enough for one to be restarted.
WORKERLESS_SECONDS = 60
#: Each block in flight is held here and by the scheduler, which is why a lost worker loses nothing.
SAMPLES_IN_FLIGHT = 1 << 28


def on_cluster(task: Task, jobs: Iterator[Job], address: str) -> Stream:
    with _client(address) as client:
        slots = sum(client.nthreads().values())

        def submit(job: Job) -> Any:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                return client.submit(_Call(task, job.block), pure=False)

        def wait(future: Any) -> Outcome:
            nonlocal slots
            last_seen = time.monotonic()
            while True:
                slots = sum(client.nthreads().values())
                last_seen = time.monotonic() if slots else last_seen
                if time.monotonic() - last_seen > WORKERLESS_SECONDS:
                    raise InputError(f"scheduler={address} has no workers")
                with contextlib.suppress(TimeoutError, asyncio.TimeoutError):
                    outcome: Outcome = future.result(timeout=2)
                    return outcome

        def is_full(flying: list[Job]) -> bool:
            samples = sum(job.block.samples.size for job in flying)
            return len(flying) > 2 * max(slots, 1) or samples > SAMPLES_IN_FLIGHT

        try:
            yield from in_order(jobs, submit, wait, is_full)
        except (InputError, MemoryError):
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise InputError(f"the run on scheduler={address} failed: {cause}") from error


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler= needs Dask: install the extra eigenseis[dask]") from None
    # Dask logs tracebacks for faults that are reported here in one line.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, asyncio.TimeoutError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}") from error
        with client:
            yield client
    finally:
        log.setLevel(level)


class _Call:
    """Opaque to Dask, which would otherwise search the arrays' containers for tasks."""

    def __init__(self, task: Task, block: Block) -> None:
        self.task, self.block, self.version = task, block, VERSION

    def __call__(self) -> Outcome:
        if self.version != VERSION:
            raise InputError(f"a worker has eigenseis {VERSION}, and this is {self.version}")
        with single_threaded_blas():
            return self.task(self.block)
