"""What this machine, or this container, has to offer."""

import ipaddress
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or fewer under a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In cores, of this process's control groups and of those above them."""
    groups = {Path()}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(path.lstrip("/"))
                groups |= {group, *group.parents}
    for group in groups:
        version_2 = [root / "sys/fs/cgroup" / group / "cpu.max"]
        version_1 = [root / "sys/fs/cgroup/cpu" / group / f"cpu.cfs_{part}_us" for part in ("quota", "period")]
        for files in (version_2, version_1):
            with suppress(OSError, ValueError):  # no such group, or a quota of "max"
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                if quota > 0:
                    yield quota / period


def attached_networks(routes: Path = Path("/proc/net/route")) -> list[ipaddress.IPv4Network]:
    """Those that are reached through no gateway. A container's is its Docker network, which includes the host."""
    try:
        rows = [line.split() for line in routes.read_text().splitlines()[1:]]
    except OSError:
        return []
    direct = [(row[1], row[7]) for row in rows if not int(row[2], 16) and int(row[7], 16)]
    return [ipaddress.IPv4Network(f"{_dotted(address)}/{_dotted(mask)}") for address, mask in direct]


def _dotted(word: str) -> ipaddress.IPv4Address:
    return ipaddress.IPv4Address(int(word, 16).to_bytes(4, sys.byteorder))
