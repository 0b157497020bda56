from mrflow.runtime import log, start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.sumstats.store import parse_gwas

summary = parse_gwas(
    Path(snakemake.input.source),
    Path(snakemake.output.table),
    snakemake.params.reading,
    rsids=next(map(Path, snakemake.input.rsids), None),
    threads=snakemake.threads,
)
log.info("\n".join(summary.detected() + summary.counted()))
