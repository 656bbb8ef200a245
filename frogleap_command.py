"""Starts the `frogleap` command and, as `python -m frogleap_command MODULE`, each of its child processes.

`app` and `worker` are common names, and PYTHONPATH may lead to a user's own. Importing this module ties our packages'
names to the folders beside it. It must do so on import, which is all that the readers of large requests do with it.
"""

import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path


class _OwnPackages:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in ("app", "frogleap", "worker"):
            return PathFinder.find_spec(name, [str(Path(__file__).parent)])
        return None


sys.meta_path.insert(0, _OwnPackages)


def main() -> None:
    from app.cli import main

    main()


if __name__ == "__main__":
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
