from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.files.tsv import read_tsv
from mrflow.report.figures.ld_score import ld_score_figure
from mrflow.report.figures.style import save

figure = ld_score_figure(read_tsv(Path(snakemake.input.table)), snakemake.params.labels)
save(
    [figure],
    Path(snakemake.output.png).with_suffix(""),
    simulated=snakemake.wildcards.route == "demo",
)
