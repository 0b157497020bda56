"""LD score regression of every pair of GWAS, on supplied scores."""

import numpy as np
import polars as pl
import pytest
from support.study import GENOME, restored

from mrflow.analysis.overlap import regress_every_pair
from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_ld_scores
from mrflow.jobs.tasks import EveryPair, SuppliedScores
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.sumstats.parse import parse_gwas

pytestmark = pytest.mark.slow  # Each test writes and reads LD scores.


def test_pairs_that_cannot_be_trusted_are_flagged(tmp_path):
    genome = Genome(20_000, 0)
    write_ld_scores(genome, tmp_path / "scores.tgz")
    _, m = read_ld_scores(tmp_path / "scores.tgz")
    assert m == 20_000  # So 6_old was left out.
    gwas = {}
    for name, rows in (
        ("whole", 20_000),
        ("asian", 20_000),
        ("chip", 2_500),
        ("tiny", 50),
        ("unsigned", 20_000),
    ):
        table = genome.describe(np.arange(genome.size)).select(
            "snp", ea="alt", oa="ref", beta=genome.noise(name), se=1, p=0.5
        )
        table.head(rows).select(("snp", "p") if name == "unsigned" else table.columns).write_csv(
            tmp_path / "gwas.csv"
        )
        parse_gwas(tmp_path / "gwas.csv", tmp_path / name, {})
        gwas[name] = tmp_path / name
    scores = SuppliedScores(tmp_path / "scores.tgz", "GRCh37", "European")
    table = regress_every_pair(EveryPair(gwas, {"asian": "East Asian"}, scores)).filter(
        dataset_1="whole"
    )
    assert table["flag"].to_list() == [
        "asian is East Asian, not European",
        "too few SNPs",
        "too few SNPs",
        "unsigned has no signed effects",
    ]
    assert table["intercept"].is_null().to_list() == [False, False, True, True]


def test_a_gwas_with_no_rows_is_flagged(tmp_path):
    gwas = {
        "x": restored(tmp_path, "exposure", pl.DataFrame.clear).path,
        "y": restored(tmp_path, "outcome", pl.DataFrame.clone).path,
    }
    write_ld_scores(GENOME, tmp_path / "scores.tgz")
    scores = SuppliedScores(tmp_path / "scores.tgz", "GRCh37", "European")
    found = regress_every_pair(EveryPair(gwas, {}, scores))
    assert found.select("n_snps", "flag").rows() == [(0, "too few SNPs")]
