from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

from pathlib import Path

from mrflow.download.downloader import Downloader, known_fault
from mrflow.download.store import make_link
from mrflow.errors import DownloadError
from mrflow.files.failures import contained, in_place_of
from mrflow.project.project import Project

key, link = snakemake.wildcards.key, Path(snakemake.output.link)
with contained(snakemake.input.stamp, in_place_of(snakemake.output)):
    project = Project.load(snakemake.config)
    checks = link.parents[2].glob("*/addresses.json")
    if account := known_fault(key, checks, since=Path(snakemake.input.stamp).stat().st_mtime):
        raise DownloadError(account)
    # Snakemake deletes outputs before a rerun. With a link as the output, the download survives.
    make_link(link, Downloader(project.settings).fetch(project.sources[key], link.parent))
