"""Every bash and python block of the README and the docs runs, in page order, against a live server."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from markdown_it import MarkdownIt

from tests.support.needs import skip_or_fail
from tests.support.processes import Process
from tests.support.servers import environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())

RUN = ("bash", "python")
SHOWN = ("text", "json", "yaml", "toml", "ini", "csv", "math", "mermaid", "nginx")
# Above a block that installs, starts a server or needs Docker, and so cannot run here.
MARKER = re.compile(r"<!--\s*tested by (?P<file>\S+\.py)::(?P<test>\w+)\s*-->")
DOCUMENTED_URL = "http://127.0.0.1:8000"

# Each block is compiled under its page's name and line, so that a traceback points into the page.
PYTHON_BLOCK = "exec(compile({code!r}, {page!r}, 'exec'), globals())\n"
BASH_START = """set -Eeuo pipefail
shopt -s inherit_errexit 2>/dev/null || true
trap 'echo "Failed in the block at $BLOCK: $BASH_COMMAND" >&2' ERR
curl() { command curl --fail-with-body --noproxy 127.0.0.1 "$@"; }
"""


class Block(NamedTuple):
    language: str
    code: str
    line: int
    tested_by: tuple[str, str] | None


def blocks_of(text):
    tokens = MarkdownIt().parse(text)
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.type in ("fence", "code_block"):
            marker = MARKER.search(before.content) if before and before.type == "html_block" else None
            yield Block(token.info.strip(), token.content, token.map[0] + 1, marker and marker.groups())


def command_for(language, blocks, page_name):
    """The program, and one script for it that holds all the blocks."""
    if language == "python":
        parts = [PYTHON_BLOCK.format(code="\n" * block.line + block.code, page=page_name) for block in blocks]
        return sys.executable, "".join(parts)
    if not (shutil.which("bash") and shutil.which("curl")):
        skip_or_fail("bash or curl is not installed")
    return "bash", BASH_START + "".join(f"BLOCK={page_name}:{block.line}\n{block.code}" for block in blocks)


def run_page(text, page_name, folder, url):
    """Run the page's blocks: those of one language share a process. Returns the output of one that failed."""
    work = folder / "work"
    shutil.copytree(ROOT / "examples", work / "examples")
    variables = environment(url=url, database_url=f"sqlite:///{folder / 'scratch.sqlite3'}")
    variables["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), variables["PATH"]])
    blocks = [block for block in blocks_of(text.replace(DOCUMENTED_URL, url)) if not block.tested_by]
    for language in dict.fromkeys(block.language for block in blocks if block.language in RUN):
        program, script = command_for(language, [block for block in blocks if block.language == language], page_name)
        script_file = folder / f"blocks.{language}"
        script_file.write_text(script, encoding="utf-8")
        process = Process([program, str(script_file)], work / f".{language}.log", variables)
        process.start(wait=False)
        try:
            if process.popen.wait(600):
                return process.log
        except subprocess.TimeoutExpired:
            return f"{process.log}\nStill running after ten minutes."
        finally:
            process.kill()
    return None


@each_page
def test_every_block_runs(page, live_server, tmp_path):
    failure = run_page(page.read_text(encoding="utf-8"), page.name, tmp_path, live_server.url)
    assert failure is None, failure[-4000:]


@each_page
def test_no_block_escapes_by_its_language_or_by_naming_a_missing_test(page):
    for block in blocks_of(page.read_text(encoding="utf-8")):
        place = f"{page.name}:{block.line}"
        assert block.language in RUN + SHOWN, f"{place}: mark the block as one of {RUN + SHOWN}"
        if block.tested_by:
            file, test = block.tested_by
            assert (ROOT / file).is_file(), f"{place}: there is no {file}"
            functions = ast.walk(ast.parse((ROOT / file).read_text(encoding="utf-8")))
            names = {node.name for node in functions if isinstance(node, ast.FunctionDef)}
            assert test in names and test.startswith("test_"), f"{place}: {file} has no test {test}"


@each_page
def test_links_and_images_lead_to_files(page):
    inline = [child for token in MarkdownIt().parse(page.read_text(encoding="utf-8")) for child in token.children or ()]
    targets = [
        token.attrGet("href") or token.attrGet("src") for token in inline if token.type in ("link_open", "image")
    ]
    files = [target.partition("#")[0] for target in targets if not re.match(r"\w+:", target)]
    assert [file for file in files if not (page.parent / file).exists()] == []


@pytest.mark.parametrize(
    ("block", "reported"),
    [
        (f"```bash\ncurl -s {DOCUMENTED_URL}/jobs/missing | cat\necho later\n```", "not_found"),
        ("```bash\nANSWER=$(false)\n```", "page.md:1"),
        ("Text.\n\n```python\nx = 1\n```\n\n```python\n1 / (x - 1)\n```", 'page.md", line 8'),
    ],
)
def test_a_failing_block_is_reported_with_its_place(block, reported, live_server, tmp_path):
    assert reported in run_page(block, "page.md", tmp_path, live_server.url)
