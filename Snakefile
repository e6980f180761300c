# windmatch: which turbine suits which wind. `--configfile` replaces config/config.yaml.

import gc
import sys
import time
from pathlib import Path

from snakemake.utils import min_version

# What Snakemake has imported lives to the end. Searching it for garbage would cost half a second of every run.
gc.freeze()

from windmatch.errors import InputError
from windmatch.workflow.job import failure_messages
from windmatch.workflow.planner import plan_study
from windmatch.workflow.slurm import settle_status_checks

min_version("9.27")
STARTED = time.time()
# Those of a Snakefile that includes this one.
EARLIER_RULES = len(workflow.rules)
# Snakemake keeps one handler of each kind, so ours call these.
EARLIER_HANDLERS = {"start": workflow._onstart, "success": workflow._onsuccess, "error": workflow._onerror}

try:
    plan = plan_study(workflow.configfiles, workflow.config_settings.config)
except InputError as mistake:
    sys.exit(f"windmatch: {mistake}")


include: "workflow/rules/common.smk"
include: "workflow/rules/turbines.smk"
include: "workflow/rules/shear.smk"
include: "workflow/rules/sites.smk"
include: "workflow/rules/farms.smk"
include: "workflow/rules/markets.smk"
include: "workflow/rules/report.smk"


OUR_RULES = list(workflow.rules)[EARLIER_RULES:]
for ours in OUR_RULES:
    complete(ours)


include: "workflow/rules/running.smk"


rule all:
    """Intermediate results too, since Snakemake sees no change behind a missing file."""
    default_target: True
    input:
        planned_results(),


onstart:
    if workflow.non_local_exec:
        try:
            plan.check_for_cluster()
        except InputError as mistake:
            raise WorkflowError(f"windmatch: {mistake}") from None
        settle_status_checks(workflow.executor_settings)
    EARLIER_HANDLERS["start"](log)


onsuccess:
    progress.close()
    made = rules.html_report.output
    print(closing_words(Path(made.findings), Path(made.html), STARTED), file=sys.stderr)
    EARLIER_HANDLERS["success"](log)


onerror:
    progress.close()
    print(failure_messages(Path("results/logs"), STARTED), file=sys.stderr)
    EARLIER_HANDLERS["error"](log)
