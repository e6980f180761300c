"""Local jobs forked from one process that has already imported their libraries.

Importing takes two or three seconds, and most jobs then work for less than one. Each job is still a process of its
own. job_server.py is that first process, and this is Snakemake's side.
"""

import atexit
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from windmatch.workflow import job_server
from windmatch.workflow.job_server import ENDS_WITHIN_S, Ending

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")
# Otherwise glibc hands each large array's pages back, and the next array has to fault them in again.
_KEEPING_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}


def is_possible() -> bool:
    """Elsewhere, forking is missing or unsafe."""
    return sys.platform == "linux" and not os.environ.get("WINDMATCH_COLD_JOBS")


class WarmJobs:
    def __init__(self) -> None:
        self._server: tuple[socket.socket, subprocess.Popen[bytes]] | None = None
        self._lock = threading.Lock()

    def run(self, script: str, environment: Mapping[str, str]) -> Ending | None:
        """None if the script could not be started."""
        ours, theirs = socket.socketpair()
        with ours, ours.makefile() as answers:
            try:
                with theirs, self._lock:
                    self._server = self._server or _start()
                    request = json.dumps([script, str(Path.cwd()), dict(environment)]).encode()
                    socket.send_fds(self._server[0], [request], [theirs.fileno()])
                has_started = bool(answers.readline())
            except OSError:
                has_started = False
            if not has_started:
                return Ending(-signal.SIGINT) if self._was_interrupted() else None
            with suppress(OSError, ValueError):
                return Ending(*json.loads(answers.readline()))
            return Ending(-signal.SIGKILL)

    def _was_interrupted(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            return self._server is not None and self._server[1].wait(2 * ENDS_WITHIN_S) == -signal.SIGINT
        return False


def _start() -> tuple[socket.socket, "subprocess.Popen[bytes]"]:
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        command = [sys.executable, "-P", "-m", job_server.__name__, str(theirs.fileno())]
        environment = _KEEPING_MEMORY | os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
        server = subprocess.Popen(command, pass_fds=[theirs.fileno()], env=environment)
    atexit.register(server.wait)
    atexit.register(ours.close)
    return ours, server
