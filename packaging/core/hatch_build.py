"""Builds frogleap-core from the full package's source. It uses no symbolic link, which Git on Windows would break."""

import tomllib
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.requirements import Requirement

_HERE = Path(__file__).resolve().parent
# A source distribution carries the full package's files in a folder of its own.
_FULL = _HERE / "full" if (_HERE / "full").is_dir() else _HERE.parents[1]


class SharedMetadata(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        full = tomllib.loads((_FULL / "pyproject.toml").read_text("utf-8"))["project"]
        floors = {Requirement(text).name: text for text in full["dependencies"]}
        metadata.update({field: full[field] for field in ("version", "license", "requires-python")})
        metadata["dependencies"] = [floors[name] for name in self.config["needs"]]
        metadata["readme"] = {"content-type": "text/markdown", "text": (_FULL / "README.md").read_text("utf-8")}


class SharedSource(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            places = {name: f"full/{name}" for name in ("frogleap", "LICENSE", "README.md", "pyproject.toml")}
        else:
            places = {"frogleap": "frogleap"}
            build_data["extra_metadata"][str(_FULL / "LICENSE")] = "LICENSE"
        build_data["force_include"] |= {str(_FULL / name): place for name, place in places.items()}
