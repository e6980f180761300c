"""Installs the project as users do, outside the checkout. Its dependencies are borrowed from this environment."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from support import PROJECT, write

CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=CLEAN, capture_output=True, text=True, check=False)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout


def install(folder, requirement):
    """Into a new environment. Returns its folder of commands."""
    call(sys.executable, "-m", "venv", "--without-pip", folder)
    python = folder / "bin" / "python"
    packages = call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    # A path named in a .pth file is searched, but the .pth files in it, such as the checkout's, are not.
    write(Path(packages), "borrowed.pth", sysconfig.get_path("purelib"))
    call(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--ignore-installed",
        requirement,
    )
    assert call(python, "-c", "import windmatch; print(windmatch.SNAKEFILE)").startswith(packages)
    return folder / "bin"


def copy_source(folder):
    """The project's files as they are now."""
    ignored = shutil.ignore_patterns(".*", "results", "__pycache__", "dist")
    return shutil.copytree(PROJECT, folder / "source", symlinks=True, ignore=ignored)


def install_wheel(folder):
    source = copy_source(folder)
    call(sys.executable, "-m", "build", "--no-isolation", "--skip-dependency-check", "--outdir", folder, source)
    shutil.rmtree(source)
    return install(folder / "env", next(folder.glob("*.whl")))
