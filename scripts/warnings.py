from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.analysis.results import RouteResults
from mrflow.analysis.warnings import find_warnings
from mrflow.files.tsv import read_tsv, write_tsv

output = Path(snakemake.output.table)
ldsc = read_tsv(Path(snakemake.input.ldsc[0])) if snakemake.input.ldsc else None
write_tsv(find_warnings(RouteResults(output.parent, snakemake.params.about), ldsc), output)
