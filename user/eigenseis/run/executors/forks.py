"""Forked copies of a command, each computing whole blocks.

Threads would queue for the interpreter between NumPy's many short calls, and for OpenBLAS's locks.
"""

import contextlib
import os
import pickle
import queue
import signal
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from eigenseis.errors import STOP_SIGNALS
from eigenseis.run.executors.channel import Channel
from eigenseis.threads import Pool

#: It can be pickled, with all that it needs.
Task = Callable[[], Any]


@contextlib.contextmanager
def forked(count: int, threads: int) -> Iterator[Callable[[Task], Any]]:
    """Yield a function that has a task done by any idle one of `count` workers.

    Call this before starting any thread.
    """
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def compute(task: Task) -> Any:
        worker = idle.get()
        try:
            return worker.compute(task)
        finally:
            idle.put(worker)

    with contextlib.ExitStack() as stack:
        for place in range(count):
            worker = _Worker((threads + place) // count)
            stack.callback(worker.stop)
            idle.put(worker)
        yield compute


class _Worker:
    def __init__(self, threads: int) -> None:
        self._tasks, self._replies = Channel(), Channel()
        self._pid = os.fork()
        if not self._pid:
            _serve(threads, self._tasks, self._replies)
        self._tasks.reader.close()
        self._replies.writer.close()

    def compute(self, task: Task) -> Any:
        try:
            self._tasks.send(task)
            reply, error = self._replies.receive(copy=True)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            cure = "try a lower nthreads="
            raise OSError(f"a worker was killed, most likely for lack of memory: {cure}") from None
        if error:
            raise error
        return reply

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        for pipe in (self._tasks.writer, self._replies.reader):
            with contextlib.suppress(OSError):
                pipe.close()


def _serve(threads: int, tasks: Channel, replies: Channel) -> NoReturn:
    """Until the command's end closes the channels."""
    try:
        # The command answers signals, and then stops its workers.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        # A pipe's reader sees its end only when no process holds it open.
        needed = {2, tasks.reader.fileno(), replies.writer.fileno()}
        for descriptor in {*map(int, os.listdir("/proc/self/fd"))} - needed:
            with contextlib.suppress(OSError):
                os.close(descriptor)
        with Pool(threads) as pool:
            while True:
                done = pool.submit(tasks.receive(copy=False))
                error = done.exception()
                replies.send((None if error else done.result(), error))
    finally:
        os._exit(0)
