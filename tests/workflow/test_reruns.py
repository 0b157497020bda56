"""A replaced input is read again, whatever its date and size."""

import hashlib
import json
import os
import shutil

import pytest
from mrflow.files.stamps import Stamp, checksum
from support import ROOT, run, snakemake, tsv

from mrflow.errors import InputError

CASE = ROOT / "tests/cases/projects/replaced-file-older-date"
ESTIMATES, PROVENANCE = "results/gwas/estimates.tsv", "results/gwas/provenance.json"


def ivw(project):
    return tsv(project / ESTIMATES).filter(instruments="all", method="ivw")["beta"].item()


def test_provenance_never_pairs_a_new_checksum_with_old_results(tmp_path):
    run("mrflow", "init", tmp_path)
    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    snakemake(tmp_path, ESTIMATES)
    assert ivw(tmp_path) == pytest.approx(0.512, abs=5e-4)

    os.utime(tmp_path / "y_corrected.tsv", (1e9, 1e9))
    (tmp_path / "y_corrected.tsv").replace(tmp_path / "y.tsv")
    shutil.rmtree(tmp_path / ".snakemake")
    snakemake(tmp_path, PROVENANCE)
    assert ivw(tmp_path) == pytest.approx(-0.488, abs=5e-4)
    sums = {
        it["source"]: it["sha256"]
        for it in json.loads((tmp_path / PROVENANCE).read_text())["inputs"]
    }
    assert sums["y.tsv"] == hashlib.sha256((tmp_path / "y.tsv").read_bytes()).hexdigest()
    assert "Nothing to be done" in snakemake(tmp_path, PROVENANCE)


@pytest.mark.parametrize("size", [10, 3 << 20])
def test_an_edit_that_keeps_date_and_size(tmp_path, size):
    file, stamp = tmp_path / "gwas", tmp_path / "stamp"
    file.write_bytes(b"a" * size)
    Stamp(stamp).refresh([file])
    before, written = file.stat(), stamp.stat().st_mtime_ns
    first = checksum(file, tmp_path / "cache")
    Stamp(stamp).refresh([file])
    assert stamp.stat().st_mtime_ns == written

    while file.stat().st_ctime_ns == before.st_ctime_ns:  # The clock of a file system is coarse.
        file.write_bytes(b"b" * size)
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(InputError, match="changed while the workflow ran"):
        Stamp(stamp).require_unchanged()
    assert first != checksum(file, tmp_path / "cache") == hashlib.sha256(b"b" * size).hexdigest()
