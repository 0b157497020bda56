"""Running the manual's examples."""

import re

from support import ROOT, run


def follow(*pages, cwd):
    """Run the shell commands of these pages in one shell, as a reader would. Return the output."""
    text = "".join((ROOT / f"docs/{page}.md").read_text() for page in pages)
    commands = re.findall(r"```bash\n(.*?)```", text, re.DOTALL)
    return run("bash", "-e", "-o", "pipefail", "-c", "".join(commands), cwd=cwd)
