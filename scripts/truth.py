from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

import polars as pl

from mrflow.files.tsv import write_tsv

schema = {"study": pl.String, "beta": pl.Float64}
write_tsv(
    pl.DataFrame(snakemake.params.effects, schema, orient="row"), Path(snakemake.output.table)
)
