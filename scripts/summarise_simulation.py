from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.files.tsv import read_tsvs, write_tsv
from mrflow.paper.simulation import summarise

write_tsv(summarise(read_tsvs(map(Path, snakemake.input))), Path(snakemake.output.table))
