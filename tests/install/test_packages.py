"""Frogleap as pip installs it, away from the checkout."""

import re
import sys
import tomllib
import zipfile

import pytest

from tests.support.installs import MAIN_JOB, ROOT, InstalledServer, install, link_dependencies, run, users_environment
from tests.support.jobs import outcome, run_job, undisturbed_outcome


def serve_the_main_job(programs, folder):
    with InstalledServer(folder, programs, workers=1) as server:
        job = run_job(server.http, MAIN_JOB)
        assert outcome(server.http, job) == undisturbed_outcome(job["spec"])
        for page in ("/", "/docs"):
            files = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"', server.http.get(page).text)
            assert files and all(server.http.get(file).is_success for file in files), page
        assert server.stop() == 0
    assert (folder / "frogleap" / "frogleap.sqlite3").is_file()
    where = run(programs / "python", "-c", "import app; print(app.__file__)", env=server.environment, cwd=folder)
    assert where.startswith(str(programs.parent))


def test_the_wheel_carries_every_file_of_the_packages_and_nothing_else(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        carried = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = run(
        "git", "ls-files", "alembic", "app", "frogleap", "worker", "frogleap_command.py", cwd=repository
    ).split()
    assert carried == {re.sub("^alembic/", "app/alembic/", file) for file in files}
    for part in (
        r"app/alembic/versions/0001.*\.py",
        r"frogleap/formula/syntax/grammar\.lark",
        r"app/dashboard/.*\.html",
    ):
        assert any(re.fullmatch(part, name) for name in carried), part


def test_installed_from_the_wheel_it_serves_the_main_job(installed_wheel, tmp_path):
    serve_the_main_job(installed_wheel, tmp_path)


def test_installed_from_a_git_url_it_serves_the_main_job(repository, dependencies, tmp_path):
    serve_the_main_job(install(f"git+{repository.as_uri()}", tmp_path / "venv", dependencies), tmp_path)


USES_THE_LIBRARY = """
import importlib, importlib.util, pkgutil, frogleap
from app import main
assert main.MINE and not any(map(importlib.util.find_spec, ("worker", "fastapi", "sqlalchemy", "celery", "typer")))
for module in pkgutil.walk_packages(frogleap.__path__, "frogleap."):
    importlib.import_module(module.name)
assert frogleap.minimize("x1 + 2*x2", bounds=[[0, 1]] * 2, constraints=["x1 + x2 >= 1.5"]).fun < 2.001
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_light_package_needs_no_server_and_hides_nobodys_app(source, repository, tmp_path):
    requirement = f"git+{repository.as_uri()}#subdirectory=packaging/core"
    if source == "wheel":  # by way of a source distribution
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, repository / "packaging" / "core")
        [requirement] = map(str, tmp_path.glob("frogleap_core-*.whl"))
    core = tomllib.loads((ROOT / "packaging" / "core" / "pyproject.toml").read_text())
    needs = core["tool"]["hatch"]["metadata"]["hooks"]["custom"]["needs"]
    for folder in ("dependencies", "project/app"):
        (tmp_path / folder).mkdir(parents=True)
    programs = install(requirement, tmp_path / "venv", link_dependencies(tmp_path / "dependencies", needs))
    (tmp_path / "project" / "app" / "main.py").write_text("MINE = True")
    run(programs / "python", "-c", USES_THE_LIBRARY, env=users_environment(tmp_path), cwd=tmp_path / "project")
