"""Forked copies of a command, each computing whole blocks.

Threads would queue for the interpreter between NumPy's many short calls, and for OpenBLAS's locks.
"""

import contextlib
import mmap
import os
import pickle
import queue
import signal
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from eigenseis.errors import STOP_SIGNALS
from eigenseis.threads import Pool

#: It can be pickled, with all that it needs.
Task = Callable[[], Any]
#: Pages cost nothing until they are used. An array that does not fit goes through the pipe.
SHARED_BYTES = 1 << 26
_ALIGNMENT = 64


class Channel:
    """Messages one way, one at a time, with their arrays in shared memory."""

    def __init__(self) -> None:
        self._shared = np.frombuffer(mmap.mmap(-1, SHARED_BYTES), np.uint8)
        incoming, outgoing = os.pipe()
        self.reader, self.writer = os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")

    def send(self, message: object) -> None:
        places: list[slice] = []

        def stays_in_pickle(buffer: pickle.PickleBuffer) -> bool:
            data = np.frombuffer(buffer.raw(), np.uint8)
            start = -(-places[-1].stop // _ALIGNMENT) * _ALIGNMENT if places else 0
            if start + len(data) > len(self._shared):
                return True
            places.append(slice(start, start + len(data)))
            self._shared[places[-1]] = data
            return False

        rest = pickle.dumps(message, 5, buffer_callback=stays_in_pickle)
        pickle.dump((rest, places), self.writer, 5)
        self.writer.flush()

    def receive(self, copy: bool) -> Any:
        """Return the next message. Without `copy`, its arrays last only until the next message."""
        rest, places = pickle.load(self.reader)
        parts = [self._shared[place].copy() if copy else self._shared[place] for place in places]
        return pickle.loads(rest, buffers=parts)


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
