"""The chain file for a GWAS Catalog file, whose build is known only once it has been fetched."""

import logging
import shutil
from pathlib import Path
from typing import cast

from mrflow.download.downloader import Downloader
from mrflow.download.source import Source
from mrflow.entries import FetchSettings
from mrflow.errors import MrflowError
from mrflow.files.atomic import atomic
from mrflow.files.failures import failure_in
from mrflow.project.project import Project
from mrflow.sumstats.store import StoredGwas

log = logging.getLogger(__name__)
_TOLERATED_WITHOUT_RSID = 0.05


def write_catalog_chain(
    project: Project, parsed: Path, build: str, downloads: Path, target: Path
) -> None:
    """`target` is left empty if there is nothing to lift, or no way to: a warning then says so."""
    with atomic(target) as scratch:
        scratch.touch()
        if failure_in(parsed):
            return
        gwas = StoredGwas(parsed)
        name, rsids = f"{gwas.summary.build}_to_{build}", gwas.read("rsid").to_series()
        entry = project.settings["chains"].get(name)
        if entry is None or rsids.null_count() <= _TOLERATED_WITHOUT_RSID * len(rsids):
            return
        try:
            if "path" in entry:
                chain = Path(entry["path"]).expanduser()
            else:
                source = project.sources[Source.of(name, entry).key]
                downloader = Downloader(cast(FetchSettings, project.settings))
                chain = downloader.fetch(source, downloads / source.key)
            shutil.copyfile(chain, scratch)
        except (MrflowError, OSError) as error:
            log.warning("Going on without lifting its positions: %s", error)
