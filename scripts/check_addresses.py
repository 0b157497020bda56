from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

import json
from pathlib import Path

from mrflow.download.downloader import Downloader, unreachable
from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.files.failures import announce
from mrflow.files.stamps import Stamp
from mrflow.project.project import Project

project, params = Project.load(snakemake.config), snakemake.params
wanted = [(project.sources[key], Path(params.downloads, key)) for key in params.addresses]
try:
    dead = unreachable(Downloader(project.settings), wanted)
except InputError:  # A stored file is at fault, which its own job will say.
    dead = {}
if dead:
    announce(f"no address answers for {', '.join(project.sources[key].name for key in dead)}.")
    Stamp(snakemake.input.stamp).ask_for_retry()
write_text(Path(snakemake.output.dead), json.dumps(dead, indent=2) + "\n")
