"""Runs the studies on a server of their own, and keeps its answers."""

import json
import tempfile
from pathlib import Path
from typing import Any

import httpx

from benchmarks.paper.studies import STUDY_NAMES, Study, study_spec
from tests.support.servers import Server


def run_studies(answers: Path, workers: int, changes: dict[str, int]) -> None:
    answers.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), f"sqlite:///{folder}/db", workers) as server:
        for name in STUDY_NAMES:
            answer = _run_study(server.http, study_spec(name) | changes)
            (answers / f"{name}.json").write_text(json.dumps(answer))


def read_studies(answers: Path) -> dict[str, Study]:
    try:
        return {name: Study.model_validate_json((answers / f"{name}.json").read_bytes()) for name in STUDY_NAMES}
    except FileNotFoundError as missing:
        raise SystemExit(f"There is no {missing.filename}. Run the studies first, without --reuse.") from None


def _run_study(http: httpx.Client, spec: dict[str, Any]) -> dict[str, Any]:
    """The ended experiment, with its curves."""
    experiment = http.post("/experiments", json=spec).raise_for_status().json()
    url = f"/experiments/{experiment['id']}"
    while not experiment["finished_at"]:
        experiment = http.get(url, params={"wait": 30}).raise_for_status().json()
        progress = experiment["progress"]
        print(f"{spec['name']}: {progress['finished']} of {progress['total']} runs", flush=True)
    if experiment["progress"]["succeeded"] < experiment["progress"]["total"]:
        raise SystemExit(f"Not every run succeeded: {experiment['progress']}")
    return {**experiment, **http.get(f"{url}/curves").raise_for_status().json()}
