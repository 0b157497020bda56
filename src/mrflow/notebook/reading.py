"""`mrflow.read_gwas`."""

from pathlib import Path
from typing import Any, cast

import pandas as pd
import polars as pl

from mrflow.entries import Reading
from mrflow.errors import ArgumentError
from mrflow.project.design import is_family
from mrflow.project.schema import validated
from mrflow.runtime import few_threads, say
from mrflow.sumstats.reader import GwasReader, readable_batches

_WORKFLOW_ONLY = ("url", "accession", "rsids", "regions")


def read_gwas(path: str | Path, **entry: Any) -> pd.DataFrame:
    """Read a GWAS file as the workflow does.

    Args:
        path: a local file, or several with `{chrom}` or `*`.
        entry: the keys of an entry of datasets.yaml, such as `columns`, `where`, `member` and `n`.

    Returns the columns snp, chrom, pos, effect_allele, other_allele, eaf, beta, se, mlog10p and n.
    `attrs` has its `build`, `scale` and `ancestry`, or None. What was detected and dropped goes to
    standard error. A file that cannot be read raises a `MrflowError`, with the remedy.

    >>> import mrflow
    >>> ldl = mrflow.read_gwas("ldl.tsv", scale="continuous")
    >>> ldl[["snp", "effect_allele", "other_allele", "beta"]].head(1)
           snp effect_allele other_allele      beta
    0  rs14957             C            T -0.020691
    """
    file = Path(path).expanduser()
    given = {key: value for key, value in entry.items() if value is not None}
    entry = validated(given | {"path": str(file)}, "dataset", "read_gwas")
    if unusable := [key for key in _WORKFLOW_ONLY if key in entry]:
        raise ArgumentError(f"read_gwas: `{unusable[0]}` is for the workflow. Leave it out.")
    if is_family(entry):
        raise ArgumentError("read_gwas: reads one trait. Choose it with `where`, or by its path.")
    reader = GwasReader(file, cast(Reading, entry), threads=few_threads())
    table = pl.concat(readable_batches(reader, say)).cast({"pos": pl.Int64, "n": pl.Float64})
    frame, summary = table.to_pandas(), reader.summary
    frame.attrs = {
        "build": summary.build,
        "scale": summary.scale,
        "ancestry": entry.get("ancestry"),
    }
    return frame
