from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from functools import partial
from pathlib import Path

from mrflow.analysis.study import analyse_ready, write_failed_study, write_study
from mrflow.files.failures import contained, require_inputs
from mrflow.files.tsv import write_tsv
from mrflow.instruments.selection import INSTRUMENTS
from mrflow.paper.deposits import read_deposit

files, options = snakemake.input, snakemake.params.estimation
folder, left_out = Path(snakemake.output.instruments).parent, INSTRUMENTS.to_frame()
with contained(files.stamp, partial(write_failed_study, folder, options)):
    require_inputs(files.stamp, files)
    selection, left_out = read_deposit(Path(files.deposit[0]), snakemake.params.rows)
    correlation = snakemake.params.error_correlation
    write_study(folder, analyse_ready(folder.name, selection, correlation, options))
write_tsv(left_out, Path(snakemake.output.left_out))
