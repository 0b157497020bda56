from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_screen_files

write_screen_files(Genome(**snakemake.params.genome), Path(snakemake.output.proteins).parent)
