import json
from pathlib import Path

from windmatch.report.page.render import render_report
from windmatch.store import write_text
from windmatch.workflow.job import logged

with logged(snakemake.log[0]):
    assumptions = json.loads(snakemake.params.settings)["assumptions"]
    write_text(render_report(Path("results"), snakemake.input.results, assumptions), snakemake.output.html)
