from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.files.tsv import write_tsv
from mrflow.paper.cetp import compare_cetp

write_tsv(compare_cetp(map(Path, snakemake.input)), Path(snakemake.output.table))
