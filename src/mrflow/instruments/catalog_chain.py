"""The chain file for a GWAS Catalog file, whose build is known only once it has been fetched."""

import shutil
from pathlib import Path

from mrflow.download.downloader import Downloader
from mrflow.errors import MrflowError
from mrflow.files.atomic import atomic, write_text
from mrflow.jobs.running import Incomplete
from mrflow.jobs.tasks import CatalogChain
from mrflow.runtime import log
from mrflow.sumstats.store import StoredGwas

_TOLERATED_WITHOUT_RSID = 0.05


def write_catalog_chain(task: CatalogChain, downloader: Downloader) -> None:
    """Leave the target empty if there is nothing to lift, or no way to. A warning then says so."""
    gwas = StoredGwas(task.gwas)
    chain, rsids = task.chains.get(gwas.summary.build or ""), gwas.read("rsid").to_series()
    write_text(task.target, "")
    if chain is None or rsids.null_count() <= _TOLERATED_WITHOUT_RSID * len(rsids):
        return
    try:
        if not isinstance(chain, Path):
            chain = downloader.fetch(chain, task.downloads / chain.key)
        with atomic(task.target) as scratch:
            shutil.copyfile(chain, scratch)
    except (MrflowError, OSError) as error:
        log.warning("With no chain file, its variants that lack an rsID may not match: %s", error)
        raise Incomplete from None
