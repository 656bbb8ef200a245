"""Installs that are real but for the download: the dependencies are links to those that are installed already."""

import shutil
import sys

import pytest

from tests.support.installs import ROOT, image_instructions, install, link_dependencies, run
from tests.support.processes import Missing


@pytest.fixture(scope="session")
def dependencies(tmp_path_factory):
    return link_dependencies(tmp_path_factory.mktemp("dependencies"))


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The work tree as it would be committed."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        raise Missing("This is not a Git checkout, or Git is not installed")
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "--message=Snapshot"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """Built from only what the Dockerfile copies."""
    folder = tmp_path_factory.mktemp("image")
    for *sources, target in image_instructions("COPY", stage=0):
        for source in sources:
            (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, folder / target)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=folder)
    [built] = (folder / "dist").glob("*.whl")
    return built


@pytest.fixture(scope="session")
def installed_wheel(wheel, dependencies, tmp_path_factory):
    """The `bin` folder of a new environment."""
    return install(str(wheel), tmp_path_factory.mktemp("venv"), dependencies)
