"""Downloading with the shipped settings, on a clock that needs no waiting."""

import time
from types import SimpleNamespace

from mrflow.download import retry
from mrflow.download.downloader import Downloader
from mrflow.project.schema import validated


def skip_waits(monkeypatch):
    """Returns the list of waits. Each moves the clock on at once."""
    waits = []
    clock = SimpleNamespace(sleep=waits.append, monotonic=lambda: time.monotonic() + sum(waits))
    monkeypatch.setattr(retry, "time", clock)
    return waits


def downloader(server, mirror=None, **settings):
    config = {"mirror": mirror, "download": {"catalog": server.url} | settings}
    return Downloader(validated(config, "config", "the test's settings"))
