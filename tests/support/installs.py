"""A second install of mrflow that borrows this environment's libraries."""

import sys
import sysconfig
import venv
from pathlib import Path

from support import run


def install(source, folder):
    """Returns the new environment's Python, having checked that it does not see the checkout."""
    venv.create(folder, symlinks=True)
    python, ours = folder / "bin/python", sysconfig.get_path("purelib")
    own = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (own / "borrowed.pth").write_text(f"{ours}\n")
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    run(sys.executable, "-m", "pip", "--python", python, "install", *options, source)
    assert str(folder) in run(python, "-c", "import mrflow; print(mrflow.snakefile())", cwd=folder)
    return python
