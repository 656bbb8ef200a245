"""Each start is a process of its own, on a small package whose kernel calls one in another file."""

import os
import subprocess
import sys

import pytest

MAIN = """
import logging, sys, frogleap
frogleap.__path__.append(sys.argv[1])
from frogleap.compiled.cache import load
from frogleap.outer import outer
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
print("result", load(outer, 1).call(1))
"""
KERNEL = "from frogleap.compiled import kernel\n{}\n@kernel\ndef {}(x):\n    return {}\n"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "inner.py").write_text(KERNEL.format("", "inner", "x + 1"))
    (tmp_path / "outer.py").write_text(KERNEL.format("from frogleap.inner import inner", "outer", "10 * inner(x)"))

    def start(cache=tmp_path / "cache"):
        environment = {**os.environ, "FROGLEAP_CACHE_DIR": str(cache)}
        output = subprocess.check_output([sys.executable, "-B", "-c", MAIN, tmp_path], env=environment, text=True)
        return int(output.split()[-1]), "Compiling" in output or "compiling" in output

    return start


def test_a_kernel_is_compiled_only_when_it_is_new_edited_or_damaged(start, tmp_path):
    assert [start(), start()] == [(20, True), (20, False)]
    (tmp_path / "inner.py").write_text(KERNEL.format("", "inner", "x + 2"))
    assert start() == (30, True)
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert [start(), start()] == [(30, True), (30, False)]


@pytest.mark.parametrize(
    ("spelling", "callee"),
    [
        ("import frogleap.inner", "frogleap.inner.inner"),
        ("import frogleap.inner as other", "other.inner"),
        ("from . import inner", "inner.inner"),
        ("from .inner import (  # (a remark)\n    inner as renamed,\n)", "renamed"),
        ("try:\n    from frogleap.inner import inner\nexcept ImportError:\n    raise", "inner"),
        ("from frogleap.between import inner", "inner"),
    ],
)
def test_an_edit_is_noticed_however_its_module_is_imported(start, tmp_path, spelling, callee):
    (tmp_path / "between").mkdir()
    (tmp_path / "between" / "__init__.py").write_text("from ..inner import *")
    (tmp_path / "outer.py").write_text(KERNEL.format(spelling, "outer", f"10 * {callee}(x)"))
    assert start() == (20, True)
    (tmp_path / "inner.py").write_text(KERNEL.format("", "inner", "x + 2"))
    assert start() == (30, True)


def test_kernels_run_with_no_folder_to_keep_them_in(start, tmp_path):
    assert start(cache=tmp_path / "inner.py" / "not a folder") == (20, True)


def test_a_second_start_of_the_engine_compiles_nothing():
    program = (
        "from numba.core import event; from frogleap.run import warm_up\n"
        "with event.install_recorder('numba:compile') as compiles: warm_up()\n"
        "print(len(compiles.buffer))"
    )
    starts = [subprocess.check_output([sys.executable, "-c", program], text=True) for _ in range(2)]
    assert starts[1] == "0\n"
