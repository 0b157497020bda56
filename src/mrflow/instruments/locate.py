"""Finding a GWAS's variants in a panel: by rsID, then by other ID, then by position and alleles.

Positions on another build are lifted first, and rows that repeat a variant are set aside.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.text import read_text
from mrflow.instruments.harmonise import INDEL_PAIR, NO_PAIR, has_bases, other_alleles_from, pair_of
from mrflow.instruments.lookup import KeyIndex, SiteIndex
from mrflow.results.inputs import BuildFit
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import CHROMOSOME_SPAN, UNSTATED_BUILD
from mrflow.variants import COMPLEMENT, UNKNOWN, encode_chromosomes, encode_ids


class Chain:
    """A UCSC chain file. It maps places, as `mrflow.terms` defines them, with 1-based positions."""

    def __init__(self, path: Path) -> None:
        try:
            blocks = _aligned_blocks(read_text(path))
        except (ValueError, IndexError):
            blocks = []
        if not blocks:
            raise InputError(path, "is not a chain file", "Give one in the UCSC chain format.")
        names = ["source", "start", "size", "target", "first", "step"]
        table = pl.DataFrame(blocks, schema=names, orient="row")
        source, target = (
            encode_chromosomes(table[name]).cast(pl.Int64) for name in ("source", "target")
        )
        table = (
            table.with_columns(
                start=source * CHROMOSOME_SPAN + pl.col("start"),
                first=target * CHROMOSOME_SPAN + pl.col("first"),
            )
            .drop_nulls()
            .sort("start")
        )
        self._start, self._size, self._first, self._step = (
            table[name].to_numpy() for name in ("start", "size", "first", "step")
        )
        # The furthest end of all earlier blocks tells where two blocks claim one base.
        self._earlier_end = np.r_[0, np.maximum.accumulate(self._start + self._size)[:-1]]

    def lift(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the new places (0 unless just one block maps it), and where the strand turns."""
        block = (np.searchsorted(self._start, places, side="right") - 1).clip(min=0)
        offset = places - self._start[block]
        mapped = (offset >= 0) & (offset < self._size[block]) & (places >= self._earlier_end[block])
        step = self._step[block]
        return np.where(mapped, self._first[block] + step * offset, 0), mapped & (step < 0)


def _aligned_blocks(text: str) -> list[tuple[str, int, int, str, int, int]]:
    blocks = []
    header: list[str] = []
    for line in text.split("\n"):
        fields = line.split()
        if not fields or fields[0].startswith("#"):
            continue
        if fields[0] == "chain":
            header, source_at, target_at = fields, int(fields[5]), int(fields[10])
            continue
        source, target, forward = header[2], header[7], header[9] == "+"
        size, source_gap, target_gap = (*map(int, fields), 0, 0)[:3]
        first = target_at + 1 if forward else int(header[8]) - target_at
        blocks.append((source, source_at + 1, size, target, first, 1 if forward else -1))
        source_at, target_at = source_at + size + source_gap, target_at + size + target_gap
    return blocks


MIN_ID_MATCHES = 20  # With this many variants matched by ID, their positions tell the build.
MIN_AGREEING_POSITIONS = 0.5
MIN_POSITION_MATCHES = 0.05  # On the wrong build, under 1% match by chance.
_MOST_COMPARED = 100_000
UNNAMED_BUILD = "unnamed"


@dataclass
class Located:
    """A GWAS's rows. A site is the first panel row with the variant's rsID, or −1."""

    gwas: StoredGwas
    sites: np.ndarray
    effect: np.ndarray
    other: np.ndarray
    stray_keys: np.ndarray  # These identify the strays: the rows that are not in the panel.
    by_id: int
    by_position: int
    lost_to_build: int  # So many rows have no rsID, and positions that are on another build.
    unidentified: np.ndarray  # These rows have no rsID and are not in the panel.
    same_build: bool
    chain: Chain | None
    # The build that its alleles are written on, if that is known not to be the panel's.
    foreign_build: str | None = None
    build_misfit: BuildFit | None = None

    @classmethod
    def of_several(
        cls,
        gwas: StoredGwas,
        sites: np.ndarray,
        effect: np.ndarray,
        other: np.ndarray,
        parts: Sequence["Located"],
        panel_size: int,
    ) -> "Located":
        """Return a GWAS that was made of the rows of `parts`, and so has its sites already."""
        in_panel = sites < panel_size
        return cls(
            gwas,
            sites,
            effect,
            other,
            stray_keys=np.empty(0, dtype=np.int64),
            by_id=int(in_panel.sum()),
            by_position=0,
            lost_to_build=0,
            unidentified=np.flatnonzero(~in_panel & gwas.read("rsid")["rsid"].is_null().to_numpy()),
            same_build=all(part.same_build and part.chain is None for part in parts),
            chain=None,
            foreign_build=next((part.foreign_build for part in parts if part.foreign_build), None),
        )

    @cached_property
    def pairs(self) -> np.ndarray:
        return pair_of(self.effect, self.other)

    def places(self, rows: np.ndarray) -> np.ndarray:
        """Return the file's own positions, as places on the panel's build, or 0 if unknown."""
        if not self.same_build or len(rows) == 0:
            return np.zeros(len(rows), dtype=np.int64)
        places = _places(self.gwas.take(rows, "chrom", "pos"))
        return self.chain.lift(places)[0] if self.chain else places


class PanelIndex:
    def __init__(self, variants: pl.DataFrame, names: pl.DataFrame, *, build: str) -> None:
        """`names` has the `row` and `name` of each variant whose ID is no rsID."""
        self.size, self.build = variants.height, build
        self._names = names.rename({"row": "site"}).filter(pl.col("name").is_unique())
        self._rsids = KeyIndex(_numbers(variants["rsid"]))
        self.sites = self._rsids.first_rows
        self.effect, self.other = variants["effect"].to_numpy(), variants["other"].to_numpy()
        self.pairs = pair_of(self.effect, self.other)
        self.places = _places(variants)
        self._has_bases = has_bases(self.pairs)

    def lacks_alleles(self, rows: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Mark the variants whose row here is of another allele, and so has other LD."""
        own = self.pairs[rows]
        return (own != pairs) & (own != NO_PAIR) & (pairs != NO_PAIR) & self._has_bases

    def locate(self, gwas: StoredGwas, chain: Chain | None = None) -> Located:
        rsids, effect, other = (gwas.column(name, 0) for name in ("rsid", "effect", "other"))
        sites = self._rsids.find(rsids)
        names = None if rsids.all() else self._match_names(gwas, sites)
        by_id = int(np.count_nonzero(sites >= 0))

        # Positions are needed only where no ID matched, and for a sample that tells the build.
        unmatched = np.flatnonzero(sites < 0)
        sample = np.arange(0, len(sites), max(1, len(sites) // _MOST_COMPARED))
        misfit = None
        if chain:
            written = _places(gwas.read("chrom", "pos"))
            lifted, turned = chain.lift(written)
            misfit = self._misfit_of_lifting(written, lifted, pair_of(effect, other))
            turned &= misfit is None
            effect, other = (
                np.where(turned, COMPLEMENT[codes], codes) for codes in (effect, other)
            )
            places, sampled_places = lifted[unmatched], lifted[sample]
        else:
            places, sampled_places = (
                _places(gwas.take(rows, "chrom", "pos")) for rows in (unmatched, sample)
            )

        placed = unmatched[places > 0]
        found = self._match_places(places[places > 0], pair_of(effect[placed], other[placed]))
        declared = chain is not None or gwas.summary.build == self.build
        same_build = self._is_same_build(sites[sample], sampled_places, found, declared)
        matched = int(np.count_nonzero(found >= 0))
        foreign = None
        if misfit is None:
            is_placed = chain is not None or (same_build and matched > 0)
            foreign = self._foreign_build(
                gwas.summary.build, sites[sample], sampled_places, is_placed
            )
        if same_build:
            sites[placed] = found
        is_by_place = by_id < MIN_ID_MATCHES and np.count_nonzero(rsids[placed] == 0) > by_id
        if declared and is_by_place and not self._are_enough(matched, len(found)):
            misfit = misfit or BuildFit(matched, matched, len(found))

        if (
            lacking := np.flatnonzero((other == UNKNOWN) & (effect != UNKNOWN) & (sites >= 0))
        ).size:
            other, at = other.copy(), sites[lacking]
            other[lacking] = other_alleles_from(effect[lacking], self.effect[at], self.other[at])

        strays = unmatched[is_stray := sites[unmatched] < 0]
        keys = np.where(rsids[strays] > 0, rsids[strays], places[is_stray])
        if names is not None:
            unplaced = names.filter(pl.col("row").is_in(pl.Series(strays[keys == 0]).implode()))
            hashes = unplaced["name"].hash().to_numpy() >> np.uint64(1)
            keys[np.searchsorted(strays, unplaced["row"].to_numpy())] = -hashes.astype(np.int64)
        return Located(
            gwas,
            sites,
            effect,
            other,
            stray_keys=keys,
            by_id=by_id,
            by_position=len(sites) - len(strays) - by_id,
            lost_to_build=0 if same_build else int(np.count_nonzero(rsids[placed] == 0)),
            unidentified=strays[rsids[strays] == 0],
            same_build=same_build,
            chain=chain,
            foreign_build=foreign,
            build_misfit=misfit,
        )

    def find_ids(self, ids: pl.Series) -> np.ndarray:
        """Return the site of each ID, or −1."""
        rsids, names = encode_ids(ids)
        sites = self._rsids.find(_numbers(rsids))
        if names.count():
            both = names.to_frame().with_row_index("row").join(self._names, on="name")
            sites[both["row"].to_numpy()] = both["site"].to_numpy()
        return sites

    @cached_property
    def finder(self) -> SiteIndex:
        return SiteIndex(self.sites, self.pairs)

    def rows_between(self, first: int, last: int) -> np.ndarray:
        """Return the rows from one place to another, both included."""
        start, end = np.searchsorted(self._by_place[1], [first, last + 1])
        return self._rows_by_place(np.arange(start, end))

    def _match_names(self, gwas: StoredGwas, sites: np.ndarray) -> pl.DataFrame:
        """Fill `sites` where a row has the panel's name for a variant. Return all named rows."""
        named = gwas.filled("name")
        both = named.join(self._names, on="name")
        sites[both["row"].to_numpy()] = both["site"].to_numpy()
        return named

    @cached_property
    def _by_place(self) -> tuple[np.ndarray | None, np.ndarray]:
        """The rows in order of place, or None if they are in that order already, and the places."""
        if (self.places[1:] >= self.places[:-1]).all():
            return None, self.places
        order = np.argsort(self.places, kind="stable")
        return order, self.places[order]

    def _rows_by_place(self, ranks: np.ndarray) -> np.ndarray:
        order = self._by_place[0]
        return ranks if order is None else order[ranks]

    def _match_places(self, places: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        found = np.full(len(places), -1, dtype=np.int32)
        if len(places) == 0 or self.size == 0:
            return found
        ordered = self._by_place[1]
        pending, at = np.arange(len(places)), np.searchsorted(ordered, places)
        while (here := (at < self.size) & (ordered.take(at, mode="clip") == places[pending])).any():
            pending, at = pending[here], at[here]
            rows = self._rows_by_place(at)
            ours, theirs = pairs[pending], self.pairs[rows]
            fits = (ours == theirs) | (ours == NO_PAIR) | (theirs == NO_PAIR)
            found[pending[fits]] = self.sites[rows[fits]]
            pending, at = pending[~fits], at[~fits] + 1
        return found

    def _misfit_of_lifting(
        self, written: np.ndarray, lifted: np.ndarray, pairs: np.ndarray
    ) -> BuildFit | None:
        """Return the counts if far more positions match the panel as written than once lifted."""
        rows = np.flatnonzero(written > 0)
        rows = rows[:: 1 + len(rows) // _MOST_COMPARED]
        as_declared, as_written = (
            int(np.count_nonzero(self._match_places(places[rows], pairs[rows]) >= 0))
            for places in (lifted, written)
        )
        return (
            BuildFit(as_declared, as_written, len(rows)) if as_written > 2 * as_declared else None
        )

    def _foreign_build(
        self, stated: str | None, sites: np.ndarray, places: np.ndarray, is_placed: bool
    ) -> str | None:
        """Judge by the positions of the variants that match by ID, or else by the stated build.

        `is_placed` is true if the file was lifted, or was matched by its positions.
        """
        other = stated if self.build not in (stated, UNSTATED_BUILD) else None
        ours, theirs = self.places[sites[sites >= 0]], places[sites >= 0]
        if not (known := (ours > 0) & (theirs > 0)).any():
            return None if is_placed else other
        agree = np.mean(ours[known] == theirs[known]) >= MIN_AGREEING_POSITIONS
        return None if agree else other or UNNAMED_BUILD

    def _are_enough(self, matched: int, placed: int) -> bool:
        return matched >= MIN_POSITION_MATCHES * min(placed, self.size)

    def _is_same_build(
        self, sites: np.ndarray, places: np.ndarray, found: np.ndarray, declared: bool
    ) -> bool:
        both = (sites >= 0) & (places > 0)
        if both.sum() >= MIN_ID_MATCHES:
            return bool(np.mean(self.places[sites[both]] == places[both]) >= MIN_AGREEING_POSITIONS)
        return declared or self._are_enough(int(np.count_nonzero(found >= 0)), len(found))


class Strays(NamedTuple):
    """The numbering of variants outside the panel, which goes on from its last row."""

    end: int  # This is the first site that is still free.
    numbered: tuple[tuple[KeyIndex, int], ...] = ()  # Each is some keys and their first site.

    def extended(self, tables: list[Located]) -> "Strays":
        """Give sites to the tables' strays. One that has been met before keeps its site."""
        keys = np.concatenate([table.stray_keys for table in tables])
        index = KeyIndex(keys)
        sites = index.first_rows + self.end
        for earlier, start in self.numbered:
            found = earlier.find(keys)
            sites = np.where(found >= 0, found + start, sites)
        ends = np.cumsum([len(table.stray_keys) for table in tables])
        for table, share in zip(tables, np.split(sites, ends[:-1]), strict=True):
            table.sites[table.sites < 0] = share
        return Strays(self.end + len(keys), ((index, self.end), *self.numbered))


def _numbers(column: pl.Series) -> np.ndarray:
    return column.fill_null(0).to_numpy()


def _places(variants: pl.DataFrame) -> np.ndarray:
    chrom, pos = variants["chrom"], variants["pos"]
    places = _numbers(chrom).astype(np.int64)
    places *= CHROMOSOME_SPAN
    places += _numbers(pos)
    if chrom.has_nulls() or pos.has_nulls():
        places[(chrom.is_null() | pos.is_null()).to_numpy()] = 0
    return places


class Distinct(NamedTuple):
    sites: np.ndarray  # Of the rows for one variant, all but the strongest have the site −1.
    conflicts: np.ndarray  # It marks the rows that are repeated with a different effect.
    finder: SiteIndex


def distinct_variants(table: Located) -> Distinct:
    """Keep the strongest of the rows that describe one variant."""
    index, conflicting = SiteIndex(table.sites, table.pairs), np.zeros(len(table.sites), dtype=bool)
    rows = index.sharing_rows()
    if len(rows) == 0:
        return Distinct(table.sites, conflicting, index)
    variant = ["site", "pair"]
    shared = pl.DataFrame({"row": rows, "site": table.sites[rows], "pair": table.pairs[rows]})
    shared = shared.filter(pl.len().over(variant) > 1)
    if shared.is_empty():
        return Distinct(table.sites, conflicting, index)
    values = table.gwas.take(
        shared["row"].to_numpy(), "effect", "other", "beta", "se", "eaf", "mlog10p"
    )
    aligned = pl.when(pl.col("effect") < pl.col("other")).then("beta").otherwise(-pl.col("beta"))
    differ = (aligned.n_unique() > 1) | (pl.col("se").n_unique() > 1)
    shared = (
        shared.hstack(values)
        .with_columns(abs_z=(pl.col("beta") / pl.col("se")).abs().fill_nan(None))
        .sort("mlog10p", "abs_z", "effect", "beta", "se", "eaf", descending=True, nulls_last=True)
        .with_columns(
            first=pl.struct(variant).is_first_distinct(),
            conflict=differ.over(variant) & (pl.col("pair") != INDEL_PAIR),
        )
    )
    sites = table.sites.copy()
    sites[shared.filter(~pl.col("first"))["row"].to_numpy()] = -1
    conflicting[shared.filter("conflict")["row"].to_numpy()] = True
    return Distinct(sites, conflicting, SiteIndex(sites, table.pairs))
