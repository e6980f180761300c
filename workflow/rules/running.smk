# How a run goes on the machine that starts it: jobs without the wait for imports, and a quiet terminal.

import subprocess

from snakemake.script import PythonScript
from snakemake_interface_executor_plugins.settings import ExecMode

from windmatch.workflow import warm
from windmatch.workflow.terminal import Progress, closing_words


def start_our_scripts_warm():
    """Snakemake has no setting for how a script starts. Others' scripts, and any in an environment, start as ever."""
    jobs, cold, ours = warm.WarmJobs(), PythonScript.execute_script, {rule.name for rule in OUR_RULES}

    def execute_script(script, fname, edit=False):
        ending = None
        if script.rulename in ours and not (script.conda_env or script.container_img or script.env_modules):
            ending = jobs.run(fname, {"TMPDIR": str(script.resources.get("tmpdir", ""))})
        if ending is None:
            return cold(script, fname, edit)
        if script.bench_record:
            ending.fill_in(script.bench_record)
        if ending.status:
            raise subprocess.CalledProcessError(ending.status, f"{sys.executable} {fname}")

    PythonScript.execute_script = execute_script


def show_progress():
    shown = workflow.output_settings
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not (shown.dryrun or shown.verbose or shown.printshellcmds):
            handler.addFilter(progress)


progress = Progress(plan)
if workflow.exec_mode == ExecMode.DEFAULT:
    show_progress()
    if warm.is_possible():
        start_our_scripts_warm()
