from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.files.tsv import write_tsv
from mrflow.instruments.selection import read_instruments
from mrflow.paper.simulation import simulate

batch, instruments = snakemake.wildcards, read_instruments(Path(snakemake.input.instruments))
table = simulate(
    batch.setting, instruments, range(int(batch.start), int(batch.stop)), seed=snakemake.params.seed
)
write_tsv(table, Path(snakemake.output.table))
