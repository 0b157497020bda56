from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.analysis.overlap import regress_pairs
from mrflow.files.tsv import write_tsv
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.sumstats.store import StoredGwas

ancestries, files = snakemake.params.ancestries, map(Path, snakemake.input.gwas)
gwas = dict(zip(ancestries, map(StoredGwas, files), strict=True))
scores, m = read_ld_scores(Path(snakemake.input.scores))
write_tsv(
    regress_pairs(gwas, ancestries, scores, m, snakemake.params.entry), Path(snakemake.output.table)
)
