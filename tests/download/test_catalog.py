"""The Catalog's folders, its metadata files, and its harmonised files of hazard ratios."""

import gzip

import pytest
from support.downloads import downloader, skip_waits
from support.server import PAGE, serving

from mrflow.download.catalog import gives_hazard_ratios, study_folder
from mrflow.download.source import Source
from mrflow.download.store import compute_checksums, read_receipt, write_receipt
from mrflow.errors import DownloadError

STUDY = "/GCST90000001-GCST90001000/GCST90000123/"
HARMONISED = f"{STUDY}harmonised/GCST90000123.h.tsv.gz"
SUBMITTED = f"{STUDY}GCST90000123.tsv.gz"
GRCH37, GRCH38 = b"genome_assembly: GRCh37\n", b"genome_assembly: GRCh38\n"


def table(effect, *more):
    names = ["chromosome", "base_pair_location", "effect_allele", "other_allele", effect, *more]
    rows = [names, ["1", "10", "A", "G", "1.2", *["11" for _ in more]]]
    return gzip.compress("".join("\t".join(row) + "\n" for row in rows).encode(), mtime=0)


BETAS, HAZARDS = table("beta", "hm_code"), table("hazard_ratio", "hm_code")
AS_SUBMITTED = table("hazard_ratio")


@pytest.fixture
def server():
    with serving() as server:
        for path, data, meta in ((HARMONISED, BETAS, GRCH38), (SUBMITTED, AS_SUBMITTED, GRCH37)):
            folder, _, name = path.rpartition("/")
            listing = f'<a href="{name}">x</a><a href="{name}-meta.yaml">x</a>'.encode()
            server.files |= {f"{folder}/": listing, path: data, f"{path}-meta.yaml": meta}
        yield server


@pytest.fixture
def mirror(tmp_path):
    (tmp_path / "mirror").mkdir()
    return tmp_path / "mirror"


@pytest.fixture
def fetch(server, mirror, tmp_path, monkeypatch):
    """Returns the file's bytes and its sidecar's."""
    skip_waits(monkeypatch)

    def call(**entry):
        source = Source.of("x", entry or {"accession": "GCST90000123"})
        file = downloader(server, mirror).fetch(source, tmp_path / "downloads" / source.key)
        sidecar = file.with_name(f"{file.name}-meta.yaml")
        return file.read_bytes(), sidecar.read_bytes() if sidecar.exists() else None

    return call


@pytest.mark.parametrize(
    ("accession", "block"),
    [
        ("GCST000998", "GCST000001-GCST001000"),
        ("GCST001000", "GCST000001-GCST001000"),
        ("GCST90018866", "GCST90018001-GCST90019000"),
    ],
)
def test_catalog_folders(accession, block):
    assert study_folder("root", accession) == f"root/{block}/{accession}/"


def test_the_metadata_comes_with_an_accession_or_a_catalog_address(fetch, server):
    assert fetch() == (BETAS, GRCH38)
    assert fetch(url=server.url + SUBMITTED) == (AS_SUBMITTED, GRCH37)


@pytest.mark.parametrize("faults", [[404], [403], [500] * 5, [503] * 99, ["page"]], ids=min)
def test_nothing_fails_without_the_metadata(fetch, server, faults):
    server.faults[f"{HARMONISED}-meta.yaml"] = faults
    assert fetch() == (BETAS, None)


def test_the_metadata_is_copied_from_the_mirror_even_later(fetch, server, mirror):
    for name in ("GCST90000123.h.tsv.gz", "other.gz"):
        (mirror / name).write_bytes(table("beta", name))
    (mirror / "other.gz-meta.yaml").write_bytes(GRCH37)
    assert fetch(url=f"{server.url}/other.gz")[1] == GRCH37
    assert fetch()[1] is None
    (mirror / "GCST90000123.h.tsv.gz-meta.yaml").write_bytes(GRCH38)
    assert fetch()[1] == GRCH38
    assert server.requests == []


def test_a_new_file_does_not_keep_the_old_ones_metadata(fetch, server, tmp_path):
    fetch()
    (tmp_path / "downloads/GCST90000123/GCST90000123.h.tsv.gz").unlink()
    del server.files[f"{HARMONISED}-meta.yaml"]
    assert fetch() == (BETAS, None)


def test_hazard_ratios_come_from_the_submitted_file(fetch, server):
    server.files[HARMONISED] = HAZARDS
    assert fetch() == (AS_SUBMITTED, GRCH37)
    server.requests.clear()
    assert fetch() == (AS_SUBMITTED, GRCH37)
    assert server.requests == []


def test_with_no_submitted_file_the_message_says_why(fetch, server):
    server.files |= {HARMONISED: HAZARDS, STUDY: PAGE}
    with pytest.raises(DownloadError, match=r"holds hazard ratios.*address as `url`"):
        fetch()


def test_a_stored_harmonised_file_of_hazard_ratios_is_replaced(fetch, server, tmp_path):
    server.files[HARMONISED] = HAZARDS
    folder = tmp_path / "downloads/GCST90000123"
    folder.mkdir(parents=True)
    (old := folder / "GCST90000123.h.tsv.gz").write_bytes(HAZARDS)
    write_receipt(
        old, url=server.url + HARMONISED, mirrored=False, checksums=compute_checksums(old)
    )
    assert fetch() == (AS_SUBMITTED, GRCH37)
    assert read_receipt(folder)["url"] == server.url + SUBMITTED


@pytest.mark.parametrize("name", ["GCST90000123_buildGRCh37.tsv.gz", "GCST90000123.h.tsv.gz"])
def test_a_mirrored_one_is_passed_over(fetch, server, mirror, name):
    (mirror / "GCST90000123.h.tsv.gz").write_bytes(HAZARDS)
    server.files.clear()
    with pytest.raises(DownloadError, match=r"the submitted GCST90000123\.tsv\.gz"):
        fetch()
    (mirror / name).write_bytes(AS_SUBMITTED)
    assert fetch() == (AS_SUBMITTED, None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hazard_ratio hm_code\r\n1.2 10\r\n", True),
        ("hm_code hazard_ratio\r\n", True),
        ("hm_beta hm_odds_ratio hm_code beta hazard_ratio\nNA NA 10 NA 1.2\n", True),
        ("beta hazard_ratio hm_code\nNA NA 10\n0.2 1.2 10\n", False),
        ("hazard_ratio odds_ratio hm_code\n#NA 1.2 10\n", False),
        ("", False),
    ],
)
def test_the_effect_is_the_first_column_with_values(text, expected):
    data = text.replace(" ", "\t").encode()
    assert gives_hazard_ratios(data) == expected
    assert gives_hazard_ratios(gzip.compress(data)[:-8]) == expected
