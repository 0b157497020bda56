"""What a run shows while it downloads."""

import io
import json
import time

import pytest

from mrflow.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.slow
def test_a_download_has_its_own_bar(tmp_path):
    progress = Progress(screen := Terminal(), tmp_path, total=4)
    (folder := tmp_path / "cad-txt-0123abcd").mkdir()
    (folder / ".0.part.json").write_text(json.dumps({"length": 10**7}))
    for _ in range(200):
        (folder / ".0.part").write_bytes(bytes(3 * 10**6))
        if "MB" in screen.getvalue():
            break
        time.sleep(0.05)
    progress.stop()
    assert "[###       ] 3/10 MB" in screen.getvalue()


def test_with_no_terminal_a_run_of_any_size_takes_three_lines(tmp_path):
    progress = Progress(log := io.StringIO(), tmp_path, total=2000)
    for done in range(1, 2001):
        progress.advance(done, 2000)
    assert [line.split()[0] for line in log.getvalue().splitlines()] == ["500", "1000", "1500"]
