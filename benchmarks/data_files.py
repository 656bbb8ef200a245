"""Memory and time to read large data files, beside Python's csv module holding the same file's rows.

    python -m benchmarks.data_files

Each reading has a process of its own. Its memory is the rise of the peak, with the file and the JSON answer.
"""

import argparse
import csv
import io
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.report import print_table
from frogleap.limits import DEFAULT_LIMITS
from frogleap.tables import Options
from frogleap.tables.table import MOST_UNPACKED_BYTES, table_json

_WORDS = ["ok", "low", "north", "valve", "Köln", "spare", "new", "shut"]


def _short_words(draw: random.Random, row: int) -> str:
    return f"{row},{draw.random():.4f}," + ",".join(draw.choices(_WORDS, k=30))


def _sentences(draw: random.Random, row: int) -> str:
    return f"{row},{draw.random():.4f},item {row}," + " ".join(draw.choices([*_WORDS, "🙂"], k=40))


def _measurements(draw: random.Random, row: int) -> str:
    return f"{row * 0.001:.12f},{draw.gauss(0, 1)!r},{draw.choice(_WORDS)} sensor {row % 97} at the gate"


FILES: dict[str, Callable[[random.Random, int], str]] = {
    "2 columns of numbers, 30 of words": _short_words,
    "2 columns of numbers, a label and a sentence": _sentences,
    "2 columns of long numbers and a label": _measurements,
}
READERS: dict[str, Callable[[bytes], object]] = {
    "frogleap": lambda content: table_json(content, Options(), DEFAULT_LIMITS, MOST_UNPACKED_BYTES),
    "csv": lambda content: list(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8"))),
}


def write_file(path: Path, line: Callable[[random.Random, int], str], size: int) -> None:
    draw = random.Random(1)
    with path.open("wb") as file:
        written = file.write(",".join(f"c{k}" for k in range(line(draw, 0).count(",") + 1)).encode() + b"\n")
        for row in range(size):
            written += file.write(f"{line(draw, row)}\n".encode())
            if written >= size:
                break


def measure(reader: str, path: Path) -> None:
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    READERS[reader](path.read_bytes())
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    print(json.dumps([1024 * kilobytes / path.stat().st_size, time.process_time() - started]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=59)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        return measure(arguments.measure[0], Path(arguments.measure[1]))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for name, line in FILES.items():
            write_file(path, line, arguments.megabytes * 10**6)
            command = [sys.executable, "-m", "benchmarks.data_files", "--measure"]
            ours, peers = (json.loads(subprocess.check_output([*command, reader, path])) for reader in READERS)
            rows.append([name, ours[0], peers[0], ours[1], ours[1] / peers[1]])
    print_table(["File", "Memory / size", "csv's memory / size", "CPU seconds", "Time / csv's"], rows)


if __name__ == "__main__":
    main()
