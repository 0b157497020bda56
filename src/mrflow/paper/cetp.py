"""The HDL studies with and without the CETP variant, which the paper's analysis leaves out."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path

import polars as pl

from mrflow.analysis.data import effects_of
from mrflow.estimators.raps import RapsFamily
from mrflow.files.tsv import read_tsv
from mrflow.instruments.selection import instrument_sets
from mrflow.paper.catalogue import LEFT_OUT
from mrflow.paper.schemas import CETP
from mrflow.results.result import Result
from mrflow.schemas import INSTRUMENTS
from mrflow.specification import Origin

# rs247616 lies at 16:56,989,590 on GRCh37. Other GWAS or panels may give the locus another lead.
_AT_CETP = (pl.col("snp") == "rs247616") | (
    (pl.col("chrom") == "16") & pl.col("pos").is_between(56_900_000, 57_100_000)
)


def compare_cetp(folders: Iterable[Path]) -> pl.DataFrame:
    """Return cetp.tsv, from the folders of the studies' results."""
    rows = []
    for folder in folders:
        study = Result.load(folder)
        instruments = study.table("instruments")
        if study.specification.origin is Origin.DEPOSIT:
            instruments = instruments.vstack(read_tsv(folder / LEFT_OUT, INSTRUMENTS))
        at_cetp = instruments.select(_AT_CETP.fill_null(False)).to_series()
        variant = ", ".join(instruments.filter(at_cetp)["snp"]) or None
        choices = {"without": instruments.filter(~at_cetp), "with": instruments}
        for cetp, name in product(choices, ("all", "significant")):
            effects = effects_of(instrument_sets(choices[cetp])[name])
            fit = RapsFamily(effects).fit(weights="shrinkage")
            count = effects.size if study.failure is None else None
            numbers = fit.beta, fit.se, fit.ci_low, fit.ci_high
            rows.append((study.name, name, cetp, variant, count, *numbers))
    return pl.DataFrame(rows, CETP, orient="row")
