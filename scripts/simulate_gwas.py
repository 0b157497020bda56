from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_gwas

write_gwas(Genome(**snakemake.params.genome), snakemake.params.plan, Path(snakemake.output.gwas))
