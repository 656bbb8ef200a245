"""The pages on the API and on configuration leave nothing out."""

import re
from pathlib import Path

from app.api import create_app
from app.routes.ask_tell import OpenBatch, Told
from app.routes.documents import BestPoint, Job, Point
from app.settings import PREFIX, Settings
from frogleap.spec.jobs import JobSpec
from frogleap.spec.models import Variable

ROOT = Path(__file__).parents[2]
SOURCE = "\n".join(file.read_text("utf-8") for part in ("app", "frogleap") for file in (ROOT / part).rglob("*.py"))


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_every_setting_is_documented_with_its_default():
    rows = dict(re.findall(rf"^\| `({PREFIX}\w+)` \| (.*?) \|", page("configuration.md"), re.MULTILINE))
    fields = {PREFIX + name.upper(): field for name, field in Settings.model_fields.items()}
    assert rows.keys() == fields.keys() | set(re.findall(rf'"({PREFIX}[A-Z_]+)"', SOURCE))
    for variable, field in fields.items():
        if not field.default_factory:
            assert rows[variable] == ("none" if field.default in (None, ()) else f"`{field.default}`".lower()), variable


def test_every_route_field_and_error_code_is_documented(tmp_path):
    paths = create_app(Settings(database_url=f"sqlite:///{tmp_path}/unused")).openapi()["paths"]
    routes = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    models = (JobSpec, Variable, Job, BestPoint, Point, OpenBatch, Told)
    fields = {name for model in models for name in model.model_fields}
    codes = set(re.findall(r'(?:ApiError\(\s*\d+,\s*|code=)"(\w+)"', SOURCE))
    assert {"stale_batch", "invalid_json"} <= codes
    assert (routes | fields | codes) - set(re.findall(r"`([^`\n]+)`", page("api.md"))) == set()
