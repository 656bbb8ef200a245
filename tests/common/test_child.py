"""The child finds the functions of these tests in a folder that looks like one of installed libraries."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from frogleap.common import child
from frogleap.common.child import Call, ChildFailed, call

MEMORY = 64 * 2**20
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and signals")
ERRANDS = """
import ctypes, os, re, sys
def pid(parent): print("noise"); os.write(1, b"noise"); return os.getpid()
def count(parent, limit):
    parent.tell("starting")
    return [parent.ask(number) for number in range(limit)]
def crash(parent): ctypes.string_at(0)
def allocate(parent, count): return len(bytearray(count))
def refuse(parent): raise KeyError("no")
def spin(parent): parent.tell("spinning"); re.match("(a+)+b", "a" * 99)  # holds the GIL
def loaded(parent):
    import numpy, frogleap
    return frogleap.__file__, "numba" in sys.modules
"""


@pytest.fixture(autouse=True)
def errands(tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    site.mkdir()
    (site / "errands.py").write_text(ERRANDS)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr(child, "_idle", [])
    yield site
    for process in child._idle:
        process.end()


def gone(pid):
    for _ in range(500):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


def test_a_child_is_kept_for_the_next_call_and_replaced_once_dead():
    first = call("errands:pid", memory_bytes=MEMORY)
    assert first == call("errands:pid", memory_bytes=MEMORY) != os.getpid()
    child._idle[0].popen.kill()
    child._idle[0].popen.wait()
    assert call("errands:pid", memory_bytes=MEMORY) != first


def test_messages_stream_and_questions_wait_for_their_answers():
    with Call("errands:count", 3, memory_bytes=MEMORY) as running:
        for message in running.messages():
            if message != "starting":
                running.answer(10 * message)
    assert running.result == [0, 10, 20]


def test_only_expected_exceptions_pass_as_they_are():
    with pytest.raises(KeyError):
        call("errands:refuse", memory_bytes=MEMORY, raises=(KeyError,))
    with pytest.raises(ChildFailed, match="KeyError"):
        call("errands:refuse", memory_bytes=MEMORY)


@linux
def test_a_crash_and_a_lack_of_memory_are_exceptions():
    with pytest.raises(ChildFailed, match="SIGSEGV"):
        call("errands:crash", memory_bytes=MEMORY)
    assert call("errands:allocate", MEMORY // 2, memory_bytes=MEMORY) == MEMORY // 2
    with pytest.raises(ChildFailed, match="out of memory"):
        call("errands:allocate", 2 * MEMORY, memory_bytes=MEMORY)


def test_leaving_early_or_running_late_kills_the_child():
    with Call("errands:spin", memory_bytes=MEMORY) as running:
        next(running.messages())
    assert gone(running.pid)
    with pytest.raises(ChildFailed, match="more than"):
        call("errands:spin", memory_bytes=MEMORY, seconds=0.1)


def test_neither_the_folder_nor_pythonpath_can_stand_in_for_our_code(tmp_path, monkeypatch):
    for name in ("frogleap", "numpy", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert call("errands:loaded", memory_bytes=2**30) == (sys.modules["frogleap"].__file__, False)


@linux
def test_a_busy_child_dies_with_its_killed_parent(errands):
    program = f"""
import sys, time; sys.path.append({str(errands)!r})
from frogleap.common.child import Call
running = Call("errands:spin", memory_bytes=2**26); next(running.messages())
print(running.pid, flush=True); time.sleep(60)"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        pid = int(parent.stdout.readline())
        parent.send_signal(signal.SIGKILL)
    assert gone(pid)
