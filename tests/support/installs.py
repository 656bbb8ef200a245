"""Installing Frogleap outside the checkout, and running it as its user would."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

from frogleap.compiled.cache import cache_folder
from tests.support.servers import Server, environment

ROOT = Path(__file__).parents[2]
MAIN_JOB = {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 30, "budget": 500000}
# pip reads the second as "build isolation: no". With both, it takes nothing from an index.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}


def run(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return str(done.stdout)


def users_environment(home: Path, programs: Path | None = None, **settings: Any) -> dict[str, str]:
    """Nothing in it leads to the checkout. Only the kernel cache is shared, unless `cache_dir` is given."""
    kernels = cache_folder()
    variables = environment(**{"cache_dir": kernels and kernels.parent} | settings)
    del variables["PYTHONPATH"]
    path = os.pathsep.join(filter(None, [programs and str(programs), variables["PATH"]]))
    return variables | {"PATH": path, "XDG_DATA_HOME": str(home), "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}


class InstalledServer(Server):
    """`frogleap serve` from an environment of its own, with its default database below the folder."""

    def __init__(self, folder: Path, programs: Path, **settings: Any) -> None:
        super().__init__(folder, "")
        self.command = [str(programs / "frogleap"), "serve"]
        self.environment = users_environment(folder, programs, port=self.http.base_url.port, **settings)


def _required(requirements: Iterable[str]) -> set[str]:
    """The names of these distributions and of all that they need."""
    seen: set[tuple[str, str]] = set()
    pending = [(Requirement(text), "") for text in requirements]
    while pending:
        requirement, asked_with = pending.pop()
        if requirement.marker is None or requirement.marker.evaluate({"extra": asked_with}):
            found = distribution(requirement.name)
            for extra in ("", *requirement.extras):
                if (found.name, extra) not in seen:
                    seen.add((found.name, extra))
                    pending += [(Requirement(text), extra) for text in found.requires or ()]
    return {name for name, _ in seen}


def link_dependencies(folder: Path, only: Iterable[str] = ()) -> Path:
    """Only what pyproject.toml declares for running and building, so that any other import fails."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for name in _required(
        [*(only or project["project"]["dependencies"]), *project["build-system"]["requires"], "editables"]
    ):
        found = distribution(name)
        for entry in {file.parts[0] for file in found.files or ()} - {"..", "__pycache__"}:
            if not (folder / entry).exists():
                (folder / entry).symlink_to(str(found.locate_file(entry)))
    return folder


def install(requirement: str, folder: Path, dependencies: Path) -> Path:
    """Make an environment in the folder, install into it, and return the folder of its programs."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    (packages / "dependencies.pth").write_text(str(dependencies))
    pip = [sys.executable, "-m", "pip", "--python", str(folder / "bin" / "python")]
    run(*pip, "install", "--no-compile", requirement, env=users_environment(folder) | OFFLINE, cwd=folder)
    return folder / "bin"


def image_instructions(name: str, stage: int = -1) -> list[Sequence[str]]:
    """The arguments of each such instruction in one stage of the Dockerfile."""
    stages = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").split("\nFROM ")[1:]
    lines = (shlex.split(line, comments=True) for line in stages[stage].splitlines())
    return [words[1:] for words in lines if words[:1] == [name]]


def image_environment() -> Mapping[str, str]:
    return dict(pair.split("=", 1) for pairs in image_instructions("ENV") for pair in pairs)
