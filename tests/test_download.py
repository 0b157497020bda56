import gzip
import hashlib
import os
import signal
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import numpy as np
import pytest
from support import snakemake
from support.downloads import skip_waits
from support.server import serving

from mrflow.download.catalog import study_folder
from mrflow.download.fetch import Downloader
from mrflow.download.preflight import unreachable
from mrflow.download.receipt import read_receipt
from mrflow.download.source import Source
from mrflow.errors import DownloadError, InputError
from mrflow.project.shipped import init_project

DATA = gzip.compress(np.random.default_rng(0).bytes(300_000), mtime=0)
SHA256, MD5 = hashlib.sha256(DATA).hexdigest(), hashlib.md5(DATA).hexdigest()
HALF = f"bytes={len(DATA) // 2}-"


@pytest.fixture
def server():
    with serving() as server:
        server.files["/ldl.gz"] = DATA
        yield server


@pytest.fixture
def waits(monkeypatch):
    return skip_waits(monkeypatch)


def downloader(server, mirror=None):
    return Downloader(
        {"mirror": mirror, "download": {"timeout": 0.5, "patience": 45, "catalog": server.url}}
    )


@pytest.fixture
def fetch(server, tmp_path, waits):
    def call(*faults, mirror=None, **entry):
        server.faults["/ldl.gz"] = list(faults)
        entry = entry if "accession" in entry else {"url": f"{server.url}/ldl.gz"} | entry
        return downloader(server, mirror).fetch(Source.of("ldl", entry), tmp_path / "store")

    return call


def visible(tmp_path):
    return [file.name for file in (tmp_path / "store").iterdir() if file.name[0] != "."]


@pytest.mark.parametrize(
    ("faults", "ranges"),
    [
        ((), [None]),
        (("drop",), [None, HALF]),
        (("stall",), [None, HALF]),
        (("silence",), [None, None]),
        (("drop", "no range"), [None, HALF]),
        ((500, 503, 429), [None] * 4),
    ],
    ids=str,
)
def test_a_passing_fault_ends_in_the_right_file(fetch, server, tmp_path, faults, ranges):
    assert fetch(*faults).read_bytes() == DATA
    assert [wanted for _, wanted in server.requests] == ranges
    assert read_receipt(tmp_path / "store")["sha256"] == SHA256


def test_progress_renews_the_attempts(fetch):
    assert fetch(*["drop"] * 8, sha256=SHA256).read_bytes() == DATA


def test_backs_off_and_honours_retry_after(fetch, server, waits):
    server.retry_after = "7"
    fetch(500, 500, 429)
    assert waits == [0.5, 1, 7]


def test_retry_after_as_a_date(fetch, server, waits):
    server.retry_after = format_datetime(datetime.now(UTC) + timedelta(seconds=30), usegmt=True)
    fetch(429)
    assert 20 < waits[0] <= 30


@pytest.mark.parametrize(
    ("faults", "entry", "cause"),
    [
        ((404,), {}, "HTTP 404"),
        ((500,) * 5, {}, "HTTP 500"),
        ((429,), {}, "a wait of 3600 s"),
        (("page",), {}, "web page"),
        (("drop with no length",), {}, "cut short"),
        (("drop", *["silence"] * 4), {}, "no answer"),
        ((), {"sha256": "0" * 64}, f"its sha256 is {SHA256}"),
        ((), {"md5": "0" * 32}, f"its md5 is {MD5}"),
    ],
    ids=str,
)
def test_a_lasting_fault_is_explained_and_a_rerun_finishes(
    fetch, server, tmp_path, faults, entry, cause
):
    server.retry_after = "3600"
    with pytest.raises(DownloadError) as caught:
        fetch(*faults, **entry)
    for words in ("ldl could not", f"{server.url}/ldl.gz", cause, "mirror: ldl.gz", "`demo`"):
        assert words in str(caught.value)
    assert visible(tmp_path) == []
    assert fetch(sha256=SHA256).read_bytes() == DATA


def test_a_file_that_changed_midway_is_not_spliced(fetch, server):
    with pytest.raises(DownloadError):
        fetch("drop", 404)
    server.files["/ldl.gz"] = DATA[::-1]
    assert fetch().read_bytes() == DATA[::-1]


def test_alternates_have_their_own_names_and_checksums(fetch, server):
    server.files["/other.zip"] = b"other"
    file = fetch(
        404,
        sha256=SHA256,
        alternates=[{"url": f"{server.url}/gone"}, {"url": f"{server.url}/other.zip"}],
    )
    assert (file.name, file.read_bytes()) == ("other.zip", b"other")


def test_the_mirror_comes_first_and_is_checked(fetch, server, tmp_path):
    (tmp_path / "ldl.gz").write_bytes(DATA[:-1])
    with pytest.raises(InputError, match="wrong checksum"):
        fetch(mirror=tmp_path, sha256=SHA256)
    (tmp_path / "ldl.gz").write_bytes(DATA)
    assert (
        fetch(mirror=tmp_path, sha256=SHA256).read_bytes()
        == fetch(sha256=SHA256).read_bytes()
        == DATA
    )
    assert server.requests == []


def test_two_downloads_of_one_name_never_share_a_mirrored_file(server, tmp_path):
    (tmp_path / "ldl.gz").write_bytes(b"whose?")
    source = Source(
        "hdl", Source.of("", {"url": f"{server.url}/ldl.gz"}).addresses, shares_file_name=True
    )
    assert downloader(server, tmp_path).mirrored(source) is None
    (tmp_path / "hdl").mkdir()
    assert downloader(server, tmp_path).mirrored(source) is None
    (tmp_path / "hdl/ldl.gz").write_bytes(DATA)
    assert downloader(server, tmp_path).mirrored(source)[0] == tmp_path / "hdl/ldl.gz"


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


@pytest.mark.parametrize(
    "name",
    [
        "harmonised/GCST006908.h.tsv.gz",
        "harmonised/29531354-GCST006908-HP_0002140.h.tsv.gz",
        "GCST006908_buildGRCh37.tsv.gz",
    ],
)
def test_an_accession_is_found_and_verified(fetch, server, tmp_path, name):
    folder, _, file = f"/GCST006001-GCST007000/GCST006908/{name}".rpartition("/")
    listed = [
        "../",
        "?C=N",
        file,
        f"{file}.tbi",
        f"{file}-meta.yaml",
        "x-build37.f.tsv.gz",
        "md5sum.txt",
    ]
    server.files[f"{folder}/"] = "".join(f'<a href="{link}">x</a>' for link in listed).encode()
    server.files[f"{folder}/md5sum.txt"] = f"{'1' * 32}  {file}.tbi\n{MD5}  {file}\n".encode()
    server.files[f"{folder}/{file}"] = DATA[:-1]
    with pytest.raises(DownloadError, match="wrong checksum"):
        fetch(accession="GCST006908")
    server.files[f"{folder}/{file}"] = DATA
    assert fetch(accession="GCST006908").read_bytes() == DATA
    absent = Source.of("x", {"accession": "GCST000001"})
    assert (
        "lists no harmonised" in unreachable(downloader(server), [(absent, tmp_path)])[absent.key]
    )


@pytest.fixture
def project(server, tmp_path):
    init_project(tmp_path, paper=False)
    server.files["/cad.gz"] = server.files["/panel.tgz"] = DATA
    (tmp_path / "config/config.yaml").write_text(f"panel: {{url: {server.url}/panel.tgz}}\n")
    (tmp_path / "config/datasets.yaml").write_text(
        "".join(f"{name}: {{url: {server.url}/{name}.gz}}\n" for name in ("ldl", "cad", "unused"))
    )
    (tmp_path / "config/studies.tsv").write_text(
        "study\tselection\texposure\toutcome\ns\t\tldl\tcad\n"
    )
    return tmp_path


def test_every_dead_address_is_named_and_the_remedy_given_once(project, server):
    del server.files["/ldl.gz"], server.files["/cad.gz"]
    output = snakemake(project, "download", ok=False)
    assert output.count("The target `demo`") == 1
    assert all(f"{server.url}/{name}.gz: HTTP 404" in output for name in ("ldl", "cad"))
    assert next(project.glob("resources/downloads/panel*/link")).read_bytes() == DATA


def test_a_killed_run_resumes_and_a_forced_one_downloads_nothing(project, server):
    server.faults["/ldl.gz"] = ["stall"]
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "download"]
    with subprocess.Popen(
        command, cwd=project, start_new_session=True, stderr=subprocess.DEVNULL
    ) as process:
        for _ in range(1200):
            if any(
                part.stat().st_size == len(DATA) // 2
                for part in project.glob("resources/downloads/ldl*/.*.part")
            ):
                break
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGKILL)
    assert not list(project.glob("resources/downloads/*/ldl.gz"))

    snakemake(project, "--unlock")
    snakemake(project, "download")
    assert ("/ldl.gz", HALF) in server.requests
    assert [link.read_bytes() for link in project.glob("resources/downloads/*/link")] == [DATA] * 3
    server.requests.clear()
    snakemake(project, "download", "--forceall")  # What an upgrade's changed scripts amount to.
    assert server.requests == []
