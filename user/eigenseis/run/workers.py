"""Forked copies of a command, each computing whole blocks.

Threads would queue for the interpreter between NumPy's many short calls, and for OpenBLAS's locks.
"""

import contextlib
import fcntl
import os
import pickle
import queue
import signal
from collections.abc import Callable, Iterator
from typing import IO, NoReturn

from eigenseis.linalg.parallel import Call, Pool
from eigenseis.run.blocks import Block
from eigenseis.run.evaluate import Outcome

Compute = Callable[[Block], Outcome]


@contextlib.contextmanager
def forked(task: Compute, count: int, threads: int) -> Iterator[Compute]:
    """`task`, done by whichever of `count` workers is idle. Call it before starting any thread."""
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def compute(block: Block) -> Outcome:
        worker = idle.get()
        try:
            return worker.compute(block)
        finally:
            idle.put(worker)

    with contextlib.ExitStack() as stack:
        for place in range(count):
            worker = _Worker(task, (threads + place) // count)
            stack.callback(worker.stop)
            idle.put(worker)
        yield compute


class _Worker:
    def __init__(self, task: Compute, threads: int) -> None:
        blocks, outcomes = _pipe(), _pipe()
        self._pid = os.fork()
        if not self._pid:
            _serve(task, threads, blocks[0], outcomes[1])
        os.close(blocks[0])
        os.close(outcomes[1])
        self._blocks, self._outcomes = os.fdopen(blocks[1], "wb"), os.fdopen(outcomes[0], "rb")

    def compute(self, block: Block) -> Outcome:
        try:
            _send(block, self._blocks)
            reply: Outcome | Exception = pickle.load(self._outcomes)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise OSError(
                "a worker was killed, most likely for lack of memory: try a lower nthreads="
            ) from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        for pipe in (self._blocks, self._outcomes):
            with contextlib.suppress(OSError):
                pipe.close()


def _serve(task: Compute, threads: int, incoming: int, outgoing: int) -> NoReturn:
    try:
        # The command answers signals, and then stops its workers.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)
        # A pipe's reader sees its end only when no process holds it open.
        for descriptor in {*map(int, os.listdir("/proc/self/fd"))} - {2, incoming, outgoing}:
            with contextlib.suppress(OSError):
                os.close(descriptor)
        blocks, outcomes = os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")
        with Pool(threads) as pool:
            while blocks.peek(1):
                _send(_reply(pool.submit(task, pickle.load(blocks))), outcomes)
    finally:
        os._exit(0)


def _reply(call: Call) -> object:
    try:
        return call.result()
    except Exception as error:
        return error


def _pipe() -> tuple[int, int]:
    ends = os.pipe()
    with contextlib.suppress(OSError):
        fcntl.fcntl(ends[1], fcntl.F_SETPIPE_SZ, 1 << 20)
    return ends


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
