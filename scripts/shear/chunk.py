import json
from pathlib import Path

from windmatch.config.shear import Shear
from windmatch.studies.shear.chunk import analyse_chunk
from windmatch.workflow.job import logged

with logged(snakemake.log[0], about=f"shear.{snakemake.wildcards.name}"):
    settings = json.loads(snakemake.params.settings)
    analyse_chunk(Shear(**settings["shear"]), *map(Path, snakemake.output), settings["repeated"], settings["moving"])
