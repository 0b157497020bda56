from mrflow.runtime import log, optional, start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.panel.parse import parse_panel

counts = parse_panel(
    [Path(file) for file in snakemake.input.files],
    Path(snakemake.output.variants),
    Path(snakemake.output.genotypes),
    member=snakemake.params.member,
    sample_list=optional(snakemake.input.samples),
)
log.info("%(people)d people, %(variants)d variants; dropped %(unplaced)d with no position", counts)
