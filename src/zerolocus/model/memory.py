"""How much memory this process can still get. FLINT aborts the process when it gets none."""

import math
import os
import resource
from contextlib import suppress
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")


def memory_left() -> float:
    """In bytes: the least that the process's limits, its container and the machine allow.

    What the operating system does not tell is taken to be no limit.
    """
    amounts = [math.inf]
    with suppress(OSError, ValueError, IndexError):
        pages = Path("/proc/self/statm").read_text().split()
        for kind, used in ((resource.RLIMIT_AS, pages[0]), (resource.RLIMIT_DATA, pages[5])):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                amounts.append(limit - int(used) * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError, KeyError):
        machine = _table(Path("/proc/meminfo"))
        amounts.append((machine["MemAvailable:"] + machine["SwapFree:"]) * 1024)
    with suppress(OSError, ValueError, KeyError):
        # Cached files count against a container's limit too, but are given up on demand.
        used_bytes = _table(_CGROUP / "memory.stat")["anon"]
        amounts.append(int((_CGROUP / "memory.max").read_text()) - used_bytes)
    return max(min(amounts), 0)


def _table(path: Path) -> dict[str, int]:
    """A file in which each line is a name and a number."""
    return {name: int(size) for name, size, *_ in map(str.split, path.read_text().splitlines())}
