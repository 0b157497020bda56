from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.analysis.diagnostics import diagnose_study
from mrflow.files.tsv import write_tsv
from mrflow.instruments.table import read_instruments

instruments = read_instruments(Path(snakemake.input.instruments))
for name, table in diagnose_study(snakemake.wildcards.study, instruments).items():
    write_tsv(table, Path(snakemake.output[name]))
