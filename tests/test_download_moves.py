"""A stored file outlives a change of its address, and stands in for no other file."""

import hashlib
import json
import shutil
from contextlib import chdir

import pytest
import yaml
from snakemake.utils import update_config
from support import REFERENCE, ROOT, snakemake, tsv
from support.downloads import downloader
from support.server import serving

from mrflow.download.preflight import unreachable
from mrflow.download.receipt import read_receipt
from mrflow.download.source import Address, Source
from mrflow.download.store import find_stored, make_link
from mrflow.project.project import Project
from mrflow.project.shipped import init_project
from mrflow.report.provenance import record

OLD, NEW = b"the old file\n", b"another file\n"
OLD_SHA256, NEW_SHA256 = (hashlib.sha256(data).hexdigest() for data in (OLD, NEW))
FIRST = ROOT / "tests/stored/1/downloads"
FIRST_RECEIPT = json.loads((FIRST / "x-tsv-85d54bfd/.receipt.json").read_text())


def shipped(**overrides):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    update_config(config, overrides)  # As --config and --configfile do.
    with chdir(ROOT):
        return {source.name: source for source in Project.load(config).sources.values()}


def test_what_the_first_release_stored_is_found_with_the_shipped_addresses(tmp_path):
    sources = shipped()
    for number, row in enumerate(tsv(REFERENCE / "downloads-1.0.tsv").iter_rows(named=True)):
        source, folder = sources[row["name"]], tmp_path / str(number) / row["folder"]
        (address,) = (address for address in source.addresses if address.url == row["url"])
        folder.mkdir(parents=True)
        (folder / row["file"]).write_bytes(OLD)
        declared = {name: value for name, value in address._asdict().items() if value}
        receipt = FIRST_RECEIPT | declared | {"file": row["file"], "bytes": len(OLD)}
        (folder / ".receipt.json").write_text(json.dumps(receipt))
        assert find_stored(source, folder.parent / source.key) == folder / row["file"]
        others = [other for other in sources.values() if other is not source]
        assert not any(find_stored(other, folder.parent / other.key) for other in others)


@pytest.mark.parametrize(
    ("entry", "found"),
    [
        ({"url": "https://localhost/x.tsv"}, True),
        ({"alternates": [{"url": "http://localhost/x.tsv"}]}, True),
        ({"alternates": [{"url": "https://localhost/x.tsv"}]}, True),
        ({"sha256": FIRST_RECEIPT["sha256"].upper()}, True),
        ({"md5": FIRST_RECEIPT["md5"]}, True),
        ({}, False),
        ({"url": "http://localhost/x.tsv?version=2"}, False),
        ({"url": "https://localhost/x.tsv", "sha256": NEW_SHA256}, False),
        ({"md5": FIRST_RECEIPT["md5"], "sha256": NEW_SHA256}, False),
    ],
)
def test_which_entries_mean_the_stored_file(entry, found):
    source = Source.of("x", {"url": "http://localhost/moved/x.tsv"} | entry)
    expected = FIRST / "x-tsv-85d54bfd/x.tsv" if found else None
    assert find_stored(source, FIRST / source.key) == expected


@pytest.fixture
def server():
    with serving() as server:
        server.files = {"/old/x.txt": OLD, "/new/x.txt": NEW}
        yield server


@pytest.fixture
def link(server, tmp_path):
    """What the rule `fetch` does."""

    def call(first, *others, mirror=None, **checksums):
        alternates = [{"url": server.url + path} for path in others]
        source = Source.of("x", {"url": server.url + first, "alternates": alternates} | checksums)
        link = tmp_path / "downloads" / source.key / "link"
        make_link(link, downloader(server, mirror).fetch(source, link.parent))
        return link

    return call


def test_a_folder_counts_by_its_name_when_the_alternate_that_filled_it_is_gone(link, server):
    first = link("/dead/x.zip", "/old/x.txt", sha256=NEW_SHA256)
    server.requests.clear()
    assert link("/dead/x.zip", sha256=NEW_SHA256).read_bytes() == OLD
    assert link("/new/x.txt", "/dead/x.zip").resolve() == first.resolve()
    assert server.requests == []


def test_another_file_of_the_same_name_is_downloaded(link):
    old, new = link("/old/x.txt"), link("/new/x.txt")
    assert (old.read_bytes(), new.read_bytes()) == (OLD, NEW)


def test_a_link_never_comes_to_lead_to_another_file(link, server):
    link("/old/x.txt")
    moved = link("/moved/x.txt", sha256=OLD_SHA256)
    server.files["/old/x.txt"] = NEW
    assert link("/old/x.txt", sha256=NEW_SHA256).read_bytes() == NEW
    assert not moved.is_symlink()


def test_the_receipt_is_that_of_the_linked_file(link):
    link("/old/x.txt")
    link("/new/x.txt")
    assert read_receipt(link("/new/x.txt", sha256=OLD_SHA256).parent)["sha256"] == OLD_SHA256


@pytest.mark.parametrize("text", ['{"format_version": 99}', "[]", "{", '{"format_version": 1}'])
def test_an_unreadable_receipt_of_another_download_does_no_harm(link, tmp_path, text):
    (tmp_path / "downloads/other").mkdir(parents=True)
    (tmp_path / "downloads/other/.receipt.json").write_text(text)
    assert link("/old/x.txt").read_bytes() == OLD


def test_a_copied_project_follows_a_move_and_a_move_back(server, tmp_path):
    def download(project, entry):
        (project / "config/datasets.yaml").write_text(yaml.safe_dump({"x": entry}))
        snakemake(project, "download")
        return project / "resources/downloads" / Source.of("x", entry).key / "link"

    init_project(project := tmp_path / "here", paper=False)
    (project / "config/config.yaml").write_text("panel: {path: panel}\n")
    (project / "config/studies.tsv").write_text("study\tselection\texposure\toutcome\ns\t\tx\tx\n")
    old = {"url": f"{server.url}/old/x.txt"}
    download(project, old)
    connections = server.connections
    moved = download(project, {"url": f"{server.url}/new/x.txt", "alternates": [old]})

    shutil.copytree(project, copy := tmp_path / "there", symlinks=True)
    shutil.rmtree(project)
    moved = copy / moved.relative_to(project)
    assert moved.read_bytes() == download(copy, old).read_bytes() == OLD
    assert record([moved], {}, cache=tmp_path)["inputs"] == [
        {"source": old["url"], "bytes": len(OLD), "sha256": OLD_SHA256}
    ]
    assert len(list(copy.glob("resources/downloads/*/x.txt"))) == 1
    assert server.connections == connections


def test_an_address_of_ones_own_inherits_no_checksum_and_no_alternate():
    names = ("ld_scores", "GRCh38_to_GRCh37", "GRCh37_to_GRCh38")
    for name in names:
        first, second = shipped()[name].addresses
        assert first.has_checksum
        assert (first.sha256, first.file_name) == (second.sha256, second.file_name)
    own = {name: {"url": f"http://localhost/{name}"} for name in names[1:]}
    sources = shipped(chains=own)
    for name in own:
        assert sources[name].addresses == (Address(own[name]["url"]),)


def test_zenodos_content_address_is_named_for_its_file(link, server, tmp_path):
    path = "/api/records/1/files/scores.tar.gz/content"
    source = Source.of("x", {"url": server.url + path})
    assert source.key.startswith("content-")  # As the first release named it.
    dead = unreachable(downloader(server), [(source, tmp_path / "downloads" / source.key)])
    assert dead[source.key].endswith("mirror: scores.tar.gz")
    (tmp_path / "scores.tar.gz").write_bytes(OLD)
    assert link(path, mirror=tmp_path).resolve().name == "scores.tar.gz"
