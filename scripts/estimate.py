from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.analysis.estimates import estimate_study
from mrflow.files.tsv import read_tsv, write_tsv
from mrflow.instruments.funnel import why_empty
from mrflow.instruments.table import read_instruments

estimates, priors = estimate_study(
    snakemake.wildcards.study,
    read_instruments(Path(snakemake.input.instruments)),
    why_empty=why_empty(read_tsv(Path(snakemake.input.funnel))),
    **snakemake.params.options,
)
write_tsv(estimates, Path(snakemake.output.estimates))
write_tsv(priors, Path(snakemake.output.priors))
