"""Which files a panel's `path` stands for."""

from pathlib import Path

from mrflow.errors import InputError

PLINK_SUFFIXES = (".bed", ".bim", ".fam")
_CHROMOSOMES = (*map(str, range(1, 23)), "X")


def panel_files(pattern: str) -> list[Path]:
    """The files of a PLINK prefix, a VCF or an archive. `{chrom}` stands for each chromosome."""
    files: list[Path] = []
    for name in dict.fromkeys(pattern.replace("{chrom}", chrom) for chrom in _CHROMOSOMES):
        path = Path(name).expanduser()
        prefix = path.with_suffix("") if path.suffix in PLINK_SUFFIXES else path
        plink = [Path(f"{prefix}{suffix}") for suffix in PLINK_SUFFIXES]
        if path.is_file() and prefix == path:
            files.append(path)
        elif any(file.is_file() for file in plink):
            files += plink
    if not files:
        raise InputError(
            pattern, "there is no such panel", "Give a VCF, a BCF, or the prefix of PLINK files."
        )
    if absent := [file for file in files if not file.is_file()]:
        raise InputError(
            absent[0], "does not exist", "A PLINK panel needs its .bed, .bim and .fam."
        )
    return files
