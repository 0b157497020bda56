"""Lifting positions from one genome build to another."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pyliftover import LiftOver
from support.study import GENOME, gwas, select

from mrflow.instruments.locate import Chain


def chain_file(folder, reverse):
    """Every chromosome moves by 1,000 bases and has a gap. Those in `reverse` also turn round."""
    chains = []
    for number in range(1, 23):
        strand = "-" if number in reverse else "+"
        chains.append(
            f"chain 9 chr{number} 300000000 + 1000 260001000 chr{number} 300000000 {strand} 0 "
            f"260000020 {number}\n"
        )
        chains.append("40000000\t10\t30\n219999990\n\n")
    (folder / "build.chain").write_text("".join(chains))
    return folder / "build.chain"


def test_lifting_equals_pyliftover(tmp_path):
    path = chain_file(tmp_path, reverse={2})
    positions = [1, 1000, 1001, 5555, *range(40_000_998, 40_001_014), 260_001_000, 260_001_001]
    reference = LiftOver(str(path))
    for chrom in (1, 2, 23):
        places, turned = Chain(path).lift((chrom << 32) + np.array(positions))
        found = [
            [(f"chr{place >> 32}", place % 2**32 - 1, "+-"[int(turn)])] if place else []
            for place, turn in zip(places, turned, strict=True)
        ]
        assert found == [
            [hit[:3] for hit in reference.convert_coordinate(f"chr{chrom}", pos - 1) or []]
            for pos in positions
        ]


@pytest.mark.slow
def test_another_build_is_noticed_and_can_be_lifted(tmp_path, panel, clean):
    pos = pl.col("pos")
    moved = (
        gwas("outcome")
        .drop("snp")
        .with_columns(pos + pl.when(pos <= 40_000_000).then(1000).otherwise(980))
    )
    unlifted = select(tmp_path, panel, outcome=moved)
    assert unlifted.instruments.is_empty()
    assert (
        unlifted.tables()["inputs"].filter(role="outcome")["lost_to_build"].item()
        == moved.height
        > 0.9 * GENOME.size
    )
    lifted = select(
        tmp_path, panel, outcome=moved, chains={"outcome": Chain(chain_file(tmp_path, reverse=()))}
    )
    assert_frame_equal(lifted.instruments, clean.instruments)
