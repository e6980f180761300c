from windmatch.report.farms.layout_files import layout_geojson
from windmatch.store import open_result, write_text
from windmatch.workflow.job import logged

with logged(snakemake.log[0]):
    write_text(layout_geojson(open_result(snakemake.input.farm)), snakemake.output.geojson)
