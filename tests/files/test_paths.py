"""A file that is out of reach must be named, and never passed over."""

import errno
from pathlib import Path

import pytest

from mrflow.errors import InputError
from mrflow.files.catalog_meta import read_meta
from mrflow.files.panel_paths import panel_files
from mrflow.files.text import read_text


@pytest.mark.parametrize(
    ("files", "link", "use"),
    [
        ([], "a.txt", lambda folder: read_text(folder / "a.txt")),
        (["a.txt"], "a.txt-meta.yaml", lambda folder: read_meta(folder / "a.txt")),
        (["1.vcf"], "2.vcf", lambda folder: panel_files(f"{folder}/{{chrom}}.vcf")),
        (["a.bim", "a.fam"], "a.bed", lambda folder: panel_files(f"{folder}/a")),
    ],
    ids=["text", "metadata", "one chromosome", "PLINK"],
)
def test_a_dangling_link_is_named_with_its_target(tmp_path, files, link, use):
    for name in files:
        (tmp_path / name).touch()
    (tmp_path / link).symlink_to("gone")
    with pytest.raises(InputError, match=f"{link}: is a link whose target, .*gone, does not exist"):
        use(tmp_path)


@pytest.mark.parametrize("refused", ["open", "stat"])
@pytest.mark.parametrize("use", [read_text, read_meta])
def test_a_lack_of_permission_is_an_input_error(tmp_path, monkeypatch, use, refused):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    for name in ("a", "a-meta.yaml"):
        (tmp_path / name).touch()
    # Permissions do not bind root, so the refusal is simulated.
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Permission denied"):
        patch.setattr(Path, refused, refuse)
        patch.setattr(Path, "is_symlink", lambda _: False)
        patch.setattr(Path, "resolve", lambda path: path)
        use(tmp_path / "a")
