"""The program that `child.py` starts. It runs as a script, and imports only the standard library until it is called."""

import importlib
import importlib.util
import json
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

MOST_KEPT_BYTES = 256 * 2**20  # a child that has grown past this is not kept for another call


def write_frame(pipe: IO[bytes], message: Any) -> None:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    unsent = memoryview(len(body).to_bytes(8) + body)
    while unsent:
        unsent = unsent[pipe.write(unsent) :]


def read_frame(pipe: IO[bytes]) -> bytearray | None:
    """None once the other side has gone."""
    head = _read(pipe, 8)
    return None if head is None else _read(pipe, int.from_bytes(head))


def _read(pipe: IO[bytes], count: int) -> bytearray | None:
    received = bytearray()
    while len(received) < count:
        if not (part := pipe.read(min(count - len(received), 2**16))):
            return None
        received += part
    return received


class Parent:
    """The first argument of a function that runs in a child."""

    def __init__(self) -> None:
        # Libraries print, and must not do so into the pipe.
        self._from, self._to = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self._frames: queue.SimpleQueue[bytearray] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def tell(self, message: Any) -> None:
        write_frame(self._to, ("message", message, False))

    def ask(self, message: Any) -> Any:
        """Waits for the parent's `answer`."""
        self.tell(message)
        return pickle.loads(self._frames.get())

    def serve(self) -> None:
        while True:
            request = pickle.loads(self._frames.get())
            if isinstance(request, list):
                for module in request:
                    with suppress(ImportError):  # the call that needs it will say so
                        importlib.import_module(module)
            elif isinstance(request, tuple):  # else it answers what was only told
                kind, content = self._outcome(*request)
                write_frame(self._to, (kind, content, kind != "failed" and _memory()[1] < MOST_KEPT_BYTES))
                del content

    def _outcome(self, name: str, pickled: bytes, memory_bytes: int) -> tuple[str, Any]:
        raises: tuple[type[Exception], ...] = ()
        try:
            module, _, function = name.partition(":")
            called = getattr(importlib.import_module(module), function)
            arguments, raises = pickle.loads(pickled)
            _cap_memory(memory_bytes)
            try:
                return "returned", called(self, *arguments)
            finally:
                _cap_memory(None)
        except MemoryError:
            return "failed", "it ran out of memory"
        except raises as error:
            return "raised", error
        except BaseException as error:  # a panic in a Rust library is no Exception
            return "failed", f"it raised {type(error).__name__}: {str(error)[:200]}"

    def _listen(self) -> None:
        try:
            while (frame := read_frame(self._from)) is not None:
                self._frames.put(frame)
        finally:
            os._exit(0)


def _memory() -> tuple[int, int]:
    """The bytes that are mapped, and those that are resident."""
    with suppress(OSError):
        mapped, resident = Path("/proc/self/statm").read_text().split()[:2]
        return int(mapped) * os.sysconf("SC_PAGE_SIZE"), int(resident) * os.sysconf("SC_PAGE_SIZE")
    return 0, 0


def _cap_memory(more_bytes: int | None) -> None:
    if sys.platform == "linux" and (mapped := _memory()[0]):
        import resource  # not on Windows

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        soft = hard if more_bytes is None else min(mapped + more_bytes, 2**62 if hard < 0 else hard)
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))


def _die_with(lifeline: int) -> None:
    """The kernel sends SIGIO when the parent's end closes, which ends us even while a library holds the GIL.

    PR_SET_PDEATHSIG would also fire when the thread that started us ends.
    """
    if sys.platform == "linux":
        import fcntl
        import resource

        signal.signal(signal.SIGIO, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGIO])
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        with suppress(BlockingIOError):
            os.read(lifeline, 1)  # returns only if the parent has gone already
            os._exit(0)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(OSError):  # if the machine runs out of memory, it should take us and spare the worker
            Path("/proc/self/oom_score_adj").write_text("1000")


def _adopt_own_package() -> None:
    """The copy that holds this file, whichever other one may be installed."""
    spec = importlib.util.spec_from_file_location("frogleap", Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules["frogleap"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["frogleap"])


if __name__ == "__main__":
    sites, lifelines = json.loads(sys.argv[1])
    for lifeline in lifelines:
        _die_with(lifeline)
    sys.path += [site for site in sites if site not in sys.path]
    _adopt_own_package()
    Parent().serve()
