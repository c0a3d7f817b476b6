"""How much memory this process may use."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

# Where the system does not tell: that of a common laptop.
ASSUMED_BYTES = 16 << 30

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


@cache
def usable_bytes() -> int:
    """The machine's memory, or less where a container or a batch job is held to less."""
    return min([_physical_bytes() or ASSUMED_BYTES, *_group_limits()])


def _physical_bytes() -> int:
    with suppress(AttributeError, OSError, ValueError):
        if sys.platform == "win32":
            status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which opens with its own size
            ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
            return int(status[1])
        return max(os.sysconf("SC_PHYS_PAGES"), 0) * os.sysconf("SC_PAGE_SIZE")
    return 0


def _group_limits() -> Iterator[int]:
    """Of this process's control group and those above it, in either version of Linux's cgroups."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            group = PurePosixPath(path.lstrip("/"))
            for level in (group, *group.parents):
                with suppress(OSError, ValueError):  # there is no such file, or it says "max"
                    yield int((_GROUPS / controllers / level / name).read_text())
