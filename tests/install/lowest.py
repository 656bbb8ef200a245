"""Installs Frogleap with every dependency at the floor that pyproject.toml names, and runs tests on that.

python -m tests.install.lowest [FOLDER]

It downloads some 300 MB, so it is no part of the suite. Run it after changing a floor or using a library in a new way.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
TESTS = ["tests/install/test_every_part.py", "tests/access/test_metrics.py", "tests/service/test_commands.py"]


def at_floor(text):
    requirement = Requirement(text)
    [floor] = (each.version for each in requirement.specifier if each.operator == ">=")
    extras = f"[{','.join(requirement.extras)}]" if requirement.extras else ""
    return f"{requirement.name}{extras}=={floor}"


def main(folder):
    floors = map(at_floor, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    python = Path(folder, "bin", "python")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *floors, "pytest", "psutil", ROOT], check=True)
    sys.exit(subprocess.run([python, "-m", "pytest", "-q", *TESTS], cwd=ROOT).returncode)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if sys.argv[1:] else scratch)
