"""The source that a kernel can reach: its module, and all of this package that it imports, however that is spelled."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from itertools import accumulate
from pathlib import Path

_PACKAGE = __name__.partition(".")[0]


def source_digest(module: str) -> str:
    reached, pending = {module}, [module]
    while pending:
        for imported in _read(pending.pop())[1] - reached:
            reached.add(imported)
            pending.append(imported)
    return "".join(_read(name)[0] for name in sorted(reached))


@cache
def _read(module: str) -> tuple[str, frozenset[str]]:
    """A module's digest, and the modules of this package that it imports."""
    file = _file_of(module) or Path(str(sys.modules[module].__file__))
    source = file.read_bytes()
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    return hashlib.sha256(source).hexdigest(), frozenset(filter(_file_of, _imports(ast.parse(source), package)))


@cache
def _file_of(module: str) -> Path | None:
    """Found on disk, so that the digest does not depend on what a process happens to have imported."""
    top, *parts = module.split(".")
    if top != _PACKAGE:
        return None
    places = (Path(folder, *parts) for folder in sys.modules[_PACKAGE].__path__)
    files = (file for place in places for file in (place / "__init__.py", place.with_suffix(".py")))
    return next(filter(Path.is_file, files), None)


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """Every name that may be a module. Any of them can supply a kernel's callee or constant."""
    match node:
        case ast.Import():
            for alias in node.names:
                yield from accumulate(alias.name.split("."), "{}.{}".format)
        case ast.ImportFrom():
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield source
            yield from (f"{source}.{alias.name}" for alias in node.names)
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            for statement in node.orelse:
                yield from _imports(statement, package)
        case _:
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                for statement in getattr(node, block, ()):
                    yield from _imports(statement, package)
