"""Local jobs forked from one process that has already imported their libraries.

Importing takes two or three seconds, and most jobs then work for less than one. Each job is still a process of its
own. `python -m windmatch.workflow.warm FD` is that first process, and ends when the socket FD is closed.
"""

import ast
import atexit
import gc
import json
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")
# Otherwise glibc hands each large array's pages back, and the next array has to fault them in again.
_KEEPING_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}
_ENDS_WITHIN_S = 2
_BLOCKS_PER_MB = 2048
# Plots and Datasets make many objects and little garbage. Python's own 700 spends a twentieth of a job on looking.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
# What a library imports only when it is first used.
_IMPLIED = {
    "xarray": ["netCDF4", "xarray.backends.netCDF4_"],
    "pandas": ["pandas.io.formats.csvs"],
    "snakemake": ["snakemake.io"],
    "windmatch.studies.farms.shapes.shape_samples": ["scipy.stats.qmc"],
}


def is_possible() -> bool:
    """Elsewhere, forking is missing or unsafe."""
    return sys.platform == "linux" and not os.environ.get("WINDMATCH_COLD_JOBS")


class Ending(NamedTuple):
    """`status` is negative for the signal that ended the job. `peak_mb` includes the libraries that it shared."""

    status: int
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_mb: float = 0.0
    read_mb: float = 0.0
    written_mb: float = 0.0

    def fill_in(self, benchmark: Any) -> None:
        """Snakemake's record. Its own sampling misses peaks and short jobs, and takes a tenth of a core."""
        benchmark.running_time = max(self.seconds, 1e-4)
        benchmark.cpu_time = self.cpu_seconds
        benchmark.cpu_usage = 100 * self.cpu_seconds
        benchmark.max_rss = self.peak_mb
        benchmark.io_in = self.read_mb
        benchmark.io_out = self.written_mb
        benchmark.data_collected = True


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
            return self._server is not None and self._server[1].wait(_ENDS_WITHIN_S) == -signal.SIGINT
        return False


def _start() -> tuple[socket.socket, "subprocess.Popen[bytes]"]:
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
        environment = _KEEPING_MEMORY | os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
        server = subprocess.Popen(command, pass_fds=[theirs.fileno()], env=environment)
    atexit.register(server.wait)
    atexit.register(ours.close)
    return ours, server


def _serve(requests: socket.socket) -> None:
    # Ctrl-C ends this process at once, and with it the jobs that have not yet started.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A collection in a job would copy every page that it shares with this process.
    gc.disable()
    while True:
        request, descriptors, *_ = socket.recv_fds(requests, 1 << 16, 1)
        _reap(os.WNOHANG if request else 0)
        if not request:
            os._exit(0)
        script, folder, environment = json.loads(request)
        with socket.socket(fileno=descriptors[0]) as answers:
            # The job will meet the same fault, and report it.
            with suppress(Exception):
                _import_for(Path(folder, script))
            gc.freeze()
            libraries_mb = _mapped_files_mb()
            if os.fork() == 0:
                requests.close()
                _watch(script, folder, environment, answers, libraries_mb)


def _mapped_files_mb() -> float:
    """A forked process counts these only once it touches them, but a job that starts cold loads them all."""
    found = re.search(r"RssFile:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def _watch(
    script: str, folder: str, environment: Mapping[str, str], answers: socket.socket, libraries_mb: float
) -> NoReturn:
    """Only its parent can learn which signal ended a job, and the most memory that it held."""
    try:
        began = time.monotonic()
        if (job := os.fork()) == 0:
            _work(script, folder, environment, answers)
        # A job may lose Ctrl-C, as inside the compiler, and would then work on to its end.
        signal.signal(signal.SIGALRM, lambda *_: os.kill(job, signal.SIGKILL))
        signal.signal(signal.SIGINT, lambda *_: signal.alarm(_ENDS_WITHIN_S))
        _, status, usage = os.wait4(job, 0)
        ending = Ending(
            status=os.waitstatus_to_exitcode(status),
            seconds=time.monotonic() - began,
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            peak_mb=usage.ru_maxrss / 1024 + libraries_mb,
            read_mb=usage.ru_inblock / _BLOCKS_PER_MB,
            written_mb=usage.ru_oublock / _BLOCKS_PER_MB,
        )
        answers.sendall(json.dumps(ending).encode() + b"\n")
    finally:
        os._exit(0)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _import_for(script: Path) -> None:
    for node in ast.parse(script.read_bytes()).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            import_module(node.module)
    for module, implied in _IMPLIED.items():
        for name in implied if module in sys.modules else []:
            import_module(name)
    if "PIL.Image" in sys.modules:
        sys.modules["PIL.Image"].preinit()
    if "windmatch.compiled.kernels" in sys.modules:
        sys.modules["windmatch.compiled.kernels"].warm_up()


def _work(script: str, folder: str, environment: Mapping[str, str], answers: socket.socket) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        os.chdir(folder)
        os.environ.update(environment)
        answers.sendall(b"started\n")
        runpy.run_path(script, run_name="__main__")
        status = 0
    except SystemExit as end:
        status = int(bool(end.code))
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
