"""Coverage-guided fuzzing of the formula reader. Needs atheris, and is not part of the test suite.

python -m tests.formula.fuzz -max_total_time=600
"""

import sys
import tempfile
from pathlib import Path

import atheris

# Numba must see the interpreter's own bytecode.
with atheris.instrument_imports(include=["frogleap.formula"], exclude=["frogleap.formula.interpreter"]):
    from tests.formula.any_text import ROLES, WORDS, check_text
    from tests.formula.test_language import AS_IN_PYTHON, TYPED_OR_PASTED


def check_bytes(content):
    check_text(content[1:].decode(errors="ignore"), ROLES[content[0] % len(ROLES) if content else 0])


def main():
    check_text("x1", "expression")  # compiling the evaluator would count as a hang
    with tempfile.TemporaryDirectory() as folder:
        seeds, words = Path(folder, "seeds"), Path(folder, "words")
        seeds.mkdir()
        for number, formula in enumerate([*AS_IN_PYTHON, *TYPED_OR_PASTED]):
            (seeds / str(number)).write_bytes(bytes([number % 256]) + formula.encode())
        words.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word.encode()) + '"\n' for word in WORDS))
        atheris.Setup([*sys.argv, f"-dict={words}", "-max_len=200", "-timeout=10", str(seeds)], check_bytes)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
