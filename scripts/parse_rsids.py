from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.files.failures import contained, in_place_of, require_inputs
from mrflow.sumstats.parse import parse_rsids

files = snakemake.input
with contained(files.stamp, in_place_of(snakemake.output)):
    require_inputs(files.stamp, files)
    parse_rsids(Path(files.source[0]), Path(snakemake.output.table))
