from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.sumstats.rsids import parse_rsids

parse_rsids(Path(snakemake.input.source), Path(snakemake.output.table))
