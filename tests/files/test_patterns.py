"""Names that stand for several files."""

from mrflow.files.patterns import files_by_trait


def test_files_by_trait(tmp_path):
    for name in (
        "a.b/a.b.chr1.gz",
        "a.b/a.b.chr2.gz",
        "a.b/a.b.chr1.gz.tbi",
        "c/c.chrX.gz",
        "c/d.chr1.gz",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = files_by_trait(tmp_path / "{trait}/{trait}.chr{chrom}.gz")
    assert {trait: len(files) for trait, files in found.items()} == {"a.b": 2, "c": 1}
