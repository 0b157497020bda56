"""A whole .bed file is read where it lies, and any other is copied."""

import numpy as np
import pytest

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.errors import InputError
from mrflow.files.panel_paths import panel_files
from mrflow.panel import parse, readers
from mrflow.panel.genotypes import unpack
from mrflow.panel.store import Panel


@pytest.fixture
def prefix(tmp_path):
    write_plink(Genome(1500, 0), tmp_path / "panel")
    return tmp_path / "panel"


def parsed(prefix, **options):
    stored = prefix.with_name("variants"), prefix.with_name("genotypes")
    parse.parse_panel(panel_files(str(prefix)), *stored, **options)
    panel = Panel(*stored)
    words = panel.genotypes().words(np.arange(panel.variants.height))
    return unpack(words.view(np.uint8))[:, : panel.people], stored[1].stat().st_size


def test_a_whole_file_is_not_copied(prefix):
    codes, size = parsed(prefix)
    in_file = np.fromfile(prefix.with_suffix(".bed"), np.uint8, offset=3).reshape(len(codes), -1)
    assert size == 0
    assert np.array_equal(codes, unpack(in_file)[:, :503])


@pytest.mark.parametrize("row", [0, 700, -1])
def test_a_variant_with_no_place_shifts_no_genotypes(prefix, monkeypatch, row):
    whole, _ = parsed(prefix)
    lines = prefix.with_suffix(".bim").read_text().splitlines()
    lines[row] = "0\t" + lines[row].partition("\t")[2]
    prefix.with_suffix(".bim").write_text("\n".join(lines))
    monkeypatch.setattr(readers, "_BED_BLOCK_BYTES", 20_000)
    monkeypatch.setattr(parse, "CHUNK_BYTES", 7000)
    codes, size = parsed(prefix)
    assert size > 0
    assert np.array_equal(codes, np.delete(whole, row, axis=0))


def test_some_of_the_people_are_copied(prefix, tmp_path):
    whole, _ = parsed(prefix)
    people = prefix.with_suffix(".fam").read_text().splitlines()
    (tmp_path / "people").write_text("\n".join(people[1::2]))
    assert np.array_equal(parsed(prefix, sample_list=tmp_path / "people")[0], whole[:, 1::2])


def test_a_file_that_was_cut_since_is_named(prefix, tmp_path):
    parsed(prefix)
    bed = prefix.with_suffix(".bed")
    bed.write_bytes(bed.read_bytes()[:-126])
    with pytest.raises(InputError, match=r"panel\.bed: has changed since it was parsed"):
        Panel(tmp_path / "variants", tmp_path / "genotypes")
