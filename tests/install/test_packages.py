"""Frogleap as pip installs it, away from the checkout."""

import re
import zipfile

from tests.support.installs import MAIN_JOB, InstalledServer, install, run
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
    files = run("git", "ls-files", "alembic", "app", "frogleap", "worker", cwd=repository).split()
    assert carried == {re.sub("^alembic/", "app/alembic/", file) for file in files}
    for part in (r"app/alembic/versions/0001.*\.py", r"frogleap/formula/grammar\.lark", r"app/dashboard/.*\.html"):
        assert any(re.fullmatch(part, name) for name in carried), part


def test_installed_from_the_wheel_it_serves_the_main_job(installed_wheel, tmp_path):
    serve_the_main_job(installed_wheel, tmp_path)


def test_installed_from_a_git_url_it_serves_the_main_job(repository, dependencies, tmp_path):
    serve_the_main_job(install(f"git+{repository.as_uri()}", tmp_path / "venv", dependencies), tmp_path)
