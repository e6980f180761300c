"""The project as users install it, outside the checkout."""

import shutil

import pytest
from installing import call, copy_source, install
from support import write


def test_wheel_starts_a_study_that_leads_to_its_report(tmp_path, finished):
    """`finished` is run from the wheel, so the starter need only be planned."""
    call(finished.python.with_name("windmatch"), "init", tmp_path)
    planned = call(finished.python, "-m", "snakemake", "--dry-run", cwd=tmp_path)
    assert all(f"results/{file}" in planned for file in ("markets/us/pems.nc", "farms/example/farm.nc", "report/"))


def test_git_url_starts_a_study_and_keeps_the_users_files(tmp_path):
    source = copy_source(tmp_path)
    if not shutil.which("git"):
        pytest.skip("needs git")
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "all"],
    ):
        call("git", *arguments, cwd=source)
    commands = install(tmp_path / "env", f"git+{source.as_uri()}")
    own = "markets: {mine: {normal: {mean_ms: 6, std_ms: 1}, height_m: 80}}\n"
    config = write(tmp_path, "study/config/config.yaml", own, "utf-16")
    assert f"kept your own {config}" in call(commands / "windmatch", "init", tmp_path / "study")
    assert config.read_text("utf-16") == own
    call(commands / "python", "-m", "snakemake", "--cores", "2", cwd=tmp_path / "study")
    assert "6.00 m/s" in (tmp_path / "study/results/report/index.html").read_text()
