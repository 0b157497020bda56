"""The HDL studies with and without the CETP variant, which the paper's analysis leaves out."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

import polars as pl

from mrflow.analysis.sets import effects_of, instrument_sets
from mrflow.estimators.raps import RapsFamily
from mrflow.files.tsv import read_tsv
from mrflow.instruments.attrition import failure_of
from mrflow.instruments.selection import read_instruments

# rs247616 lies at 16:56,989,590 on GRCh37. Other GWAS or panels may give the locus another lead.
_AT_CETP = (pl.col("snp") == "rs247616") | (
    (pl.col("chrom") == "16") & pl.col("pos").is_between(56_900_000, 57_100_000)
)
_COLUMNS = ["study", "instruments", "cetp", "variant", "n_snps", "beta", "se", "ci_low", "ci_high"]


def compare_cetp(files: Iterable[Path]) -> pl.DataFrame:
    """`files` are each study's instruments, followed by any that the paper left out."""
    rows = []
    for folder, parts in groupby(files, key=lambda file: file.parent):
        failed = failure_of(read_tsv(folder / "funnel.tsv")) is not None
        instruments = pl.concat(map(read_instruments, parts))
        at_cetp = instruments.select(_AT_CETP.fill_null(False)).to_series()
        variant = ", ".join(instruments.filter(at_cetp)["snp"]) or None
        for cetp, kept in (("without", instruments.filter(~at_cetp)), ("with", instruments)):
            for name in ("all", "significant"):
                effects = effects_of(instrument_sets(kept)[name])
                fit = RapsFamily(effects).fit(weights="shrinkage")
                rows.append(
                    (
                        folder.name,
                        name,
                        cetp,
                        variant,
                        None if failed else effects.size,
                        fit.beta,
                        fit.se,
                        fit.ci_low,
                        fit.ci_high,
                    )
                )
    return pl.DataFrame(rows, _COLUMNS, orient="row")
