"""What the benchmarks share. Import it first: it holds every library to one thread."""

import os
import platform
import re
import resource
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[name] = "1"

PERFORMANCE = "performance.md"
DOCS = Path(__file__).resolve().parents[1] / "docs"


def best_seconds(task: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least CPU time of several runs, which leaves out compilation, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = task()
        times.append(time.process_time() - start)
    return min(times), result


def peak_megabytes() -> float:
    """Of this process. Linux's own high-water mark, unlike `getrusage`, does not count the parent's."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s+(\d+)", status.read_text())):
        return int(peak[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, Python {platform.python_version()}"


def publish(
    name: str, header: Sequence[str], rows: Sequence[Sequence[object]], note: str = "", page: str = PERFORMANCE
) -> None:
    """Print a table, and put it between its markers in a page of the docs. Only speeds depend on the machine."""
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)]
    table = "\n".join(lines)
    if note := f"{note} Measured on {machine()}.".strip() if page == PERFORMANCE else note:
        table += f"\n\n{note}"
    print(table, flush=True)
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    (DOCS / page).write_text(block.sub(lambda match: f"{match[1]}{table}\n{match[2]}", (DOCS / page).read_text()))
