from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.demo import reference
from mrflow.demo.genome import Genome

genome = Genome(**snakemake.params.genome)
reference.write_panel_archive(genome, Path(snakemake.output.panel))
reference.write_ld_scores(genome, Path(snakemake.output.scores))
reference.write_ukb_variants(genome, Path(snakemake.output.variants))
