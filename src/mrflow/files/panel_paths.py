"""This module finds the files that an LD panel's `path` stands for, on disk or in an archive."""

import os
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from mrflow.errors import InputError
from mrflow.files.paths import is_file_or_raise

# Each kind of set has a file of genotypes, one of variants and one of people. The first complete
# set is used.
PLINK_SETS = (
    (".bed", ".bim", ".fam"),
    (".pgen", ".pvar", ".psam"),
    (".pgen", ".pvar.zst", ".psam"),
)
_CHROMOSOMES = (*map(str, range(1, 23)), "X")


def panel_files(pattern: str) -> list[Path]:
    """Return the files of a PLINK prefix, a VCF or an archive.

    In the pattern, `{chrom}` stands for each chromosome that has a file.
    """
    files: list[Path] = []
    for name in dict.fromkeys(pattern.replace("{chrom}", chrom) for chrom in _CHROMOSOMES):
        path = Path(name).expanduser()
        if is_file_or_raise(path) and not plink_suffix(path.name):
            files.append(path)
        else:
            files += plink_set(path)
    if not files:
        raise InputError(
            pattern, "there is no such panel", "Give a VCF, a BCF, or the prefix of PLINK files."
        )
    return files


def plink_suffix(name: str) -> str:
    """Return the PLINK suffix of a file name, such as `.bed`, or "" if it has none."""
    return next((suffix for kind in PLINK_SETS for suffix in kind if name.endswith(suffix)), "")


def plink_set(path: Path) -> list[Path]:
    """Return the three files of a PLINK prefix, or of the set that `path` belongs to.

    The list is empty if none of them exists. An incomplete set raises an InputError.
    """
    given = plink_suffix(path.name)
    prefix = str(path).removesuffix(given)
    sets = [
        [Path(prefix + suffix) for suffix in kind]
        for kind in PLINK_SETS
        if not given or given in kind
    ]
    files = max(sets, key=lambda files: sum(map(os.path.isfile, files)))
    absent = [file for file in files if not is_file_or_raise(file)]
    if absent == files:
        return []
    if absent:
        remedy = "A PLINK panel needs its .bed, .bim and .fam, or its .pgen, .pvar and .psam."
        if Path(f"{absent[0]}.zst").is_file():
            remedy = f"Unpack {absent[0].name}.zst, with plink2 --zst-decompress."
        raise InputError(absent[0], "does not exist", remedy)
    return files


def has_prefix(member: str, prefix: str | None) -> bool:
    """Return whether an archive's member is a PLINK file of that prefix. None allows any prefix."""
    own = _prefix_of(member)
    return bool(plink_suffix(member)) and prefix in (None, own.name, str(own))


def archived_set(archive: Path, members: Sequence[str], prefix: str | None) -> Sequence[str]:
    """Return the suffixes of an archive's one complete PLINK set of that prefix, or raise."""
    members = [it for it in members if plink_suffix(it) and not _prefix_of(it).name.startswith(".")]
    suffixes = [plink_suffix(member) for member in members if has_prefix(member, prefix)]
    for kind in PLINK_SETS:
        if all(suffixes.count(suffix) == 1 for suffix in kind):
            return kind
    offered = sorted({_prefix_of(member).name for member in members})
    cause = f"does not hold exactly one whole PLINK set{f' named {prefix}' if prefix else ''}"
    remedy = f"Set the panel's `member`, or --panel-member, to one of: {', '.join(offered)}."
    if not offered or (len(offered) == 1 and prefix in (None, *offered)):
        remedy = "It needs a .bed, .bim and .fam, or a .pgen, .pvar and .psam."
    raise InputError(archive, cause, remedy)


def _prefix_of(member: str) -> PurePosixPath:
    return PurePosixPath(member.removesuffix(plink_suffix(member)))
