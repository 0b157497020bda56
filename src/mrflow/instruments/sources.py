"""A study's GWAS and its panel, with one numbering of their variants."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import polars as pl

from mrflow.files.parallel import in_threads
from mrflow.instruments.harmonise import Alleles
from mrflow.instruments.locate import Chain, Distinct, Located, PanelIndex, Strays, without_spares
from mrflow.panel.clump import Strength
from mrflow.panel.store import Panel
from mrflow.sumstats.store import StoredGwas

T = TypeVar("T")


class Sources:
    """A site is a variant's number. Those from `index.size` up are not in the panel.

    Once a GWAS is here, asking it for a few sites is quick, so many small studies can share it.
    """

    def __init__(
        self,
        gwas: Mapping[str, StoredGwas],
        panel: Panel,
        *,
        build: str = "GRCh37",
        chains: Mapping[str, Chain] | None = None,
        threads: int = 1,
    ) -> None:
        self.panel, self.chains, self._threads = panel, chains or {}, threads
        self.index = PanelIndex(panel.variants, panel.filled("name"), build=build)
        self.gwas: dict[str, StoredGwas] = {}
        self.located: dict[str, Located] = {}
        self.distinct: dict[str, Distinct] = {}
        self._kept: dict[str, dict[Hashable, Any]] = {}
        self._strays = Strays(self.index.size)

        def locate(name: str) -> tuple[str, Located]:
            return name, self.index.locate(gwas[name], self.chains.get(name))

        if gwas:
            self._add(dict(in_threads(locate, gwas, threads)))

    def with_gwas(self, name: str, gwas: StoredGwas, chain: Chain | None = None) -> "Sources":
        """Others, which have one more GWAS and share all the work that was done on these."""
        return self.with_located(name, self.index.locate(gwas, chain))

    def with_located(self, name: str, table: Located) -> "Sources":
        more = copy.copy(self)
        more._add({name: table})
        return more

    def _add(self, tables: Mapping[str, Located]) -> None:
        self._strays = self._strays.extended(list(tables.values()))
        distinct = in_threads(without_spares, tables.values(), self._threads)
        self.gwas = self.gwas | {name: table.gwas for name, table in tables.items()}
        self.located = {**self.located, **tables}
        self.distinct = self.distinct | dict(zip(tables, distinct, strict=True))
        self._kept = self._kept | {name: {} for name in tables}

    @property
    def n_sites(self) -> int:
        return self._strays.end

    def once(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends only on one GWAS and on `key`, kept for as long as that GWAS."""
        if key not in self._kept[name]:
            self._kept[name][key] = compute()
        return self._kept[name][key]

    def rows_in(self, name: str, sites: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """The dataset's row for each site and allele pair, or −1."""
        return self.distinct[name].finder.best_rows(sites, pairs)

    def panel_rows(self, sites: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        return self.index.finder.best_rows(sites, pairs)

    def column(self, name: str, column: str, rows: np.ndarray) -> np.ndarray:
        if self._are_few(name, rows):
            return self.gwas[name].take(rows.clip(0), column).to_series().to_numpy()
        return at_rows(self.gwas[name].column(column), rows)

    def strength(self, name: str, rows: np.ndarray) -> Strength:
        gwas = self.gwas[name]
        if self._are_few(name, rows) and "z" not in gwas.names:
            with np.errstate(divide="ignore", invalid="ignore"):
                z = self.column(name, "beta", rows) / self.column(name, "se", rows)
        else:
            z = at_rows(gwas.z_scores(), rows)
        return Strength.of(self.column(name, "mlog10p", rows), z)

    def _are_few(self, name: str, rows: np.ndarray) -> bool:
        """Whether picking them from the file is quicker than reading a whole column."""
        return len(rows) < len(self.located[name].sites) // 50

    def alleles(self, name: str, rows: np.ndarray) -> Alleles:
        table = self.located[name]
        effect, other = at_rows(table.effect, rows), at_rows(table.other, rows)
        return Alleles(effect, other, self.column(name, "eaf", rows))

    def values(self, name: str, rows: np.ndarray) -> pl.DataFrame:
        """The statistics and alleles of a few rows."""
        table = self.located[name]
        return table.gwas.values(rows).with_columns(
            effect=table.effect[rows], other=table.other[rows]
        )

    def panel_alleles(self, rows: np.ndarray) -> Alleles:
        effect, other = self.index.effect[rows], self.index.other[rows]
        return Alleles(effect, other, self.panel.frequencies(rows))


def open_sources(
    plan: Mapping[str, Any], files: Mapping[str, Sequence[str]], threads: int
) -> Sources:
    """From a job's inputs, and the plan that says which dataset each is for."""
    gwas = zip(plan["datasets"], map(Path, files["gwas"]), strict=True)
    chains = zip(plan["lifted"], map(Path, files["chains"]), strict=True)
    return Sources(
        {name: StoredGwas(file) for name, file in gwas},
        Panel(*map(Path, files["panel"])),
        build=plan["recipe"]["panel_build"],
        chains={name: Chain(file) for name, file in chains if file.stat().st_size},
        threads=threads,
    )


def at_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`values[rows]`, where the row −1 gives a value that means nothing, even if there are none."""
    return values[rows] if len(values) else np.zeros(len(rows), dtype=values.dtype)
