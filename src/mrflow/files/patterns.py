"""Names that stand for several files: `{chrom}`, `{trait}`, and `*` for anything."""

import glob
import os
import re
from pathlib import Path

from mrflow.files.paths import is_file_or_raise

TRAIT = "{trait}"
_CHROMOSOME = r"(?:0?[1-9]|1\d|2[0-6]|XY|X|Y|MT|M)"
_NAMED_CHROMOSOME = re.compile(rf"(?i)(chr(?:om(?:osome)?)?[._-]?){_CHROMOSOME}(?![0-9a-z])")
# These lie beside summary statistics, and would match a star.
_COMPANIONS = (".tbi", ".csi", ".md5", ".log", "-meta.yaml")


def is_pattern(name: str) -> bool:
    return "*" in name or "{chrom}" in name


def matches(pattern: str, name: str) -> bool:
    """True if `name` is a data file whose path ends as `pattern` says, in any letter case."""
    if is_pattern(pattern) and name.endswith(_COMPANIONS):
        return False
    return re.search(f"(?i)(^|/){_rule(pattern)}$", name) is not None


def matching_files(pattern: Path) -> list[Path]:
    """Return the files, with chromosome 2 before 10. A file of that very name matches only itself.

    A link whose target is missing counts as a file, so that reading it fails and nothing is lost
    in silence.
    """
    if os.path.lexists(pattern):
        return [pattern]
    if not is_pattern(str(pattern)):
        return [pattern] if is_file_or_raise(pattern) else []
    starred = "*".join(map(glob.escape, re.split(r"(?:\*|\{chrom\})+", str(pattern))))
    found = [name for name in glob.glob(starred) if matches(str(pattern), name)]  # noqa: PTH207
    files = (name for name in found if not os.path.isdir(name))  # noqa: PTH112  Path would raise.
    return [Path(name) for name in sorted(files, key=_natural_order)]


def files_by_trait(pattern: Path) -> dict[str, list[Path]]:
    """Return the files of each `{trait}`, which may have one for each chromosome."""
    first, *others = _rule(str(pattern)).split(re.escape(TRAIT))
    rule = re.compile(f"(?i){first}(?P<trait>[^/]+?){'(?P=trait)'.join(others)}")
    found: dict[str, list[Path]] = {}
    for file in matching_files(Path(str(pattern).replace(TRAIT, "*"))):
        if match := rule.fullmatch(str(file)):
            found.setdefault(match["trait"], []).append(file)
    return found


def _rule(pattern: str) -> str:
    return re.escape(pattern).replace(r"\*", "[^/]*").replace(r"\{chrom\}", _CHROMOSOME)


def without_chromosome(name: str) -> str:
    """Turn `a_chr12.gz` into `a_chr{chrom}.gz`."""
    return _NAMED_CHROMOSOME.sub(r"\1{chrom}", name)


def _natural_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
