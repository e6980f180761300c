from windmatch.report.markets.suitability_plots import PLOTS
from windmatch.report.style import save_figures
from windmatch.store import open_result
from windmatch.workflow.job import logged

with logged(snakemake.log[0]):
    for result, figure in zip(snakemake.input, snakemake.output, strict=True):
        save_figures(PLOTS, [figure], open_result(result))
