"""A file's signature changes whenever the file does."""

import os

import pytest

from mrflow.jobs.records import signatures


@pytest.mark.parametrize("size", [10, 3 << 20])
def test_an_edit_that_keeps_date_and_size(tmp_path, size):
    (file := tmp_path / "gwas").write_bytes(b"a" * size)
    before, first = file.stat(), signatures([file])
    assert signatures([file]) == first
    while file.stat().st_ctime_ns == before.st_ctime_ns:  # The clock of a file system is coarse.
        file.write_bytes(b"b" * size)
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert signatures([file]) != first


def test_metadata_beside_a_file_and_the_files_of_a_folder_count(tmp_path):
    (file := tmp_path / "gwas.tsv").write_text("rows")
    before = signatures([file]), signatures([tmp_path])
    (tmp_path / "gwas.tsv-meta.yaml").write_text("genome_assembly: GRCh38\n")
    assert signatures([file]) != before[0]
    assert signatures([tmp_path]) != before[1]
