"""Writing simulated files in the kind of archive that their names imply."""

import tarfile
import zipfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import polars as pl
from isal import igzip

from mrflow.files.atomic import atomic


def write_table(
    path: Path, batches: Iterable[pl.DataFrame], *, member: str | None = None, separator: str = "\t"
) -> None:
    with atomic(path) as scratch, ExitStack() as stack:
        name = path.name
        out: Any
        if name.endswith(".bgz"):
            from pysam.libcbgzf import BGZFile

            out = stack.enter_context(BGZFile(str(scratch), "wb", None))
        elif name.endswith(".zip"):
            archive = stack.enter_context(
                zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
            )
            if member:
                archive.writestr("another_table.txt", "The real archives hold other files too.\n")
            name = member or "gwas.txt"
            out = stack.enter_context(archive.open(name, "w", force_zip64=True))
        else:
            out = stack.enter_context(scratch.open("wb"))
        if name.endswith(".gz"):
            out = stack.enter_context(igzip.IGzipFile("", "wb", fileobj=out, mtime=0))
        for number, batch in enumerate(batches):
            out.write(
                batch.write_csv(
                    separator=separator, include_header=number == 0, quote_style="never"
                ).encode()
            )


def write_tar(path: Path, folder: Path) -> None:
    def anonymous(item: tarfile.TarInfo) -> tarfile.TarInfo:
        return item.replace(mtime=0, uid=0, gid=0, uname="", gname="", deep=False)

    with (
        atomic(path) as scratch,
        scratch.open("wb") as file,
        igzip.IGzipFile("", "wb", fileobj=file, mtime=0) as packed,
        tarfile.open(fileobj=packed, mode="w|", bufsize=1 << 16) as tar,
    ):
        for entry in sorted(folder.iterdir()):
            tar.add(entry, entry.name, filter=anonymous)
