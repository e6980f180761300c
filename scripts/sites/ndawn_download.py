from pathlib import Path

from windmatch.config.sites import SiteRecords
from windmatch.readers.sites.ndawn_download import download_export
from windmatch.workflow.job import logged

with logged(snakemake.log[0]):
    site = SiteRecords.model_validate_json(snakemake.params.settings)
    download_export(site.ndawn, site.start, site.end, Path(snakemake.output.csv))
