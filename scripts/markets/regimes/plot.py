from windmatch.report.markets.regimes import plots, tradeoff_plots
from windmatch.report.style import save_figures
from windmatch.store import open_result
from windmatch.workflow.job import logged

with logged(snakemake.log[0]):
    results = open_result(snakemake.input.summary), open_result(snakemake.input.turbines)
    save_figures(plots.PLOTS | tradeoff_plots.PLOTS, snakemake.output, *results)
