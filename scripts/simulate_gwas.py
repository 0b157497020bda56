from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_gwas
from mrflow.demo.plan import SimulatedGwas

gwas = SimulatedGwas(**snakemake.params.plan)
write_gwas(Genome(**snakemake.params.genome), gwas, Path(snakemake.output.gwas))
