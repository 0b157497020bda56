"""A busy server gets minutes. One that is not there, or cannot be trusted, does not."""

import socket

import pytest
from support import program, run
from support.downloads import downloader, skip_waits
from support.server import serving

from mrflow.download.downloader import unreachable
from mrflow.download.source import Source
from mrflow.errors import DownloadError

DATA = b"snp\tp\n" * 1000


@pytest.fixture
def server():
    with serving() as server:
        server.files = {"/a": DATA, "/b": DATA}
        yield server


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    return skip_waits(monkeypatch)


def source(host, first="/a", *others):
    alternates = [{"url": host + path} for path in others]
    return Source.of("x", {"url": host + first, "alternates": alternates})


@pytest.fixture
def fetch(tmp_path):
    def call(server, *paths, **settings):
        return downloader(server, **settings).fetch(source(server.url, *paths), tmp_path / "x")

    return call


def test_a_busy_server_is_waited_for_with_backoff(fetch, server, waits):
    server.faults["/a"] = [503] * 10
    assert fetch(server).read_bytes() == DATA
    assert waits == [0.5, 1, 2, 4, 8, 16, 32, 60, 60, 60]


@pytest.mark.parametrize("seconds", [60, 180])
def test_retry_after_is_honoured_for_minutes(fetch, server, waits, seconds):
    server.faults["/a"], server.retry_after = [429] * 3, str(seconds)
    assert fetch(server, "/a", "/gone", "/gone-too").read_bytes() == DATA
    assert waits == [seconds] * 3
    assert [path for path, _ in server.requests].count("/gone") == 1


@pytest.mark.parametrize("paths", [["/a"], ["/a", "/b"]], ids=len)
@pytest.mark.parametrize(("patience", "limit"), [(None, 600), (5, 5), (45, 45), (1800, 1800)])
def test_patience_bounds_the_wait(fetch, server, waits, paths, patience, limit):
    server.faults["/a"], server.faults["/b"] = [503] * 99, [503] * 99
    with pytest.raises(DownloadError, match="HTTP 503"):
        fetch(server, *paths, patience=patience)
    assert max(limit / 2, limit - 60) < sum(waits) <= limit


def test_progress_renews_the_wait(fetch, server, waits):
    server.faults["/a"] = [*[503] * 14, "drop", *[503] * 8]
    assert fetch(server).read_bytes() == DATA
    assert sum(waits) > 600
    assert server.requests[-1] == ("/a", f"bytes={len(DATA) // 2}-")


def test_an_alternate_is_tried_before_a_long_wait_but_not_a_short_one(
    fetch, server, waits, tmp_path
):
    server.faults["/a"] = [503] * 99
    assert fetch(server, "/a", "/b").name == "b"
    assert sum(waits) < 10
    (tmp_path / "x/b").unlink()
    server.faults["/a"] = [503]
    assert fetch(server, "/a", "/b").name == "a"


def test_a_404_fails_at_once_and_a_refusal_within_a_minute(fetch, server, waits, tmp_path):
    with pytest.raises(DownloadError, match="HTTP 404"):
        fetch(server, "/gone")
    assert waits == []
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        refusing = source(f"http://127.0.0.1:{deaf.getsockname()[1]}", "/a", "/b", "/c", "/d")
        with pytest.raises(DownloadError, match="could not connect"):
            downloader(server).fetch(refusing, tmp_path / "x")
    assert 0 < sum(waits) < 45


def test_the_preflight_neither_fails_nor_waits_for_a_busy_server(server, waits, tmp_path):
    listing = "/GCST000001-GCST001000/GCST000001/harmonised/"
    server.busy, server.faults[listing] = {"/a"}, [503]
    sources = [source(server.url, "/gone", "/a"), Source.of("y", {"accession": "GCST000001"})]
    assert unreachable(downloader(server), [(each, tmp_path / each.key) for each in sources]) == {}
    assert waits == []
    assert {path for path, _ in server.requests} == {"/gone", listing}


def certificate_for(name, folder):
    file = folder / "certificate.pem"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = ["-addext", f"subjectAltName={name}"]
    run(program("openssl"), *options.split(), *names, "-keyout", folder / "key", "-out", file)
    file.write_text(file.read_text() + (folder / "key").read_text())
    return file


@pytest.mark.slow
def test_a_dropped_handshake_is_tried_again(fetch, tmp_path, monkeypatch, waits):
    certificate = certificate_for("IP:127.0.0.1", tmp_path)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    with serving(certificate) as server:
        server.files["/a"], server.broken_handshakes = DATA, 7
        with pytest.raises(DownloadError, match="handshake broke off") as caught:
            fetch(server)
        assert "certificate" not in str(caught.value)
        assert fetch(server).read_bytes() == DATA
    assert waits == [0.5, 1, 2, 4, 0.5, 1]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "trusted"), [("IP:127.0.0.1", False), ("DNS:other.test", True)])
def test_a_bad_certificate_is_not(fetch, tmp_path, monkeypatch, name, trusted):
    certificate = certificate_for(name, tmp_path)
    if trusted:
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    with serving(certificate) as server:
        with pytest.raises(DownloadError, match="certificate could not be verified"):
            fetch(server)
        assert server.connections == 1
