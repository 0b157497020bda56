"""Every variant of a locus that the exposure and the outcome share, for colocalisation.

Nothing is clumped or cut by p-value. Palindromes, indels and variants that the panel lacks all
stay, though their signs or their LD may be unknown.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments import harmonise as alleles
from mrflow.instruments.correlations import signs_to_panel
from mrflow.instruments.describe import alleles_in, values_per_allele
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.lookup import positions_in
from mrflow.instruments.places import is_one_locus, within
from mrflow.instruments.sources import Sources
from mrflow.panel.genotypes import standardised
from mrflow.project.regions import Region, intersection, parse_regions
from mrflow.specification import Specification
from mrflow.terms import CHROMOSOME_SPAN, LOCUS_BP

Locus = tuple[Region, ...]  # With no region, it is all of an exposure that has no positions.

_WINDOW_BP = 500_000  # With no stated region, the locus reaches this far beyond the instruments.
_FLANK_BP, _FLANK_R2 = 250_000, 0.1  # A signal may peak this far outside, in this much LD.
_MOST_ROWS_OF_A_LOCUS = 50_000  # A file with more is not taken to be of one locus.
_LEAST_PANEL_MAF = 0.01
_MOST_WORDS = 64  # LD comes from this many words of genotypes, which hold 2,048 people.
_TYPICAL_FREQUENCY = 0.25
_NOWHERE = np.empty(0, dtype=np.int64)


class TraitInLocus(NamedTuple):
    """A trait's statistics for the shared variants, each for the file's own effect allele."""

    beta: np.ndarray
    se: np.ndarray
    n: np.ndarray
    eaf: np.ndarray  # Where the file has none, it is the panel's, which may be of either allele.
    signs: np.ndarray  # They turn effects into those of the panel's first allele, or are NaN.
    all_z: np.ndarray  # These are of all its variants in the locus, shared or not.
    flanking_z: float  # This is the greatest |z| just outside that is in LD with its top variant.


class RegionalVariants(NamedTuple):
    described: pl.DataFrame  # Its columns are snp, chrom and pos.
    exposure: TraitInLocus
    outcome: TraitInLocus
    outcome_signs: np.ndarray  # They align the outcome to the exposure, or are NaN.
    with_ld: np.ndarray  # These variants are common in the panel, with both signs known.
    genotypes: np.ndarray  # It has a standardised row for each of those.
    people: int


def loci_to_colocalise(
    specification: Specification, sources: Sources, instruments: np.ndarray
) -> list[Locus] | None:
    """Return the loci of a study whose instruments are at these places, if it is a cis study.

    The list is empty if its region cannot be divided into loci.
    """
    if specification.region is None:
        if not is_one_locus(instruments):
            return None
        return [extent_of(sources, specification.exposure) or (_around(instruments),)]
    return loci_of_region(specification.region, instruments)


def loci_of_region(region: str, instruments: np.ndarray = _NOWHERE) -> list[Locus]:
    """Divide a region into loci. If there are instruments, keep only the loci that have some."""
    loci = []
    for stretches in _neighbouring(parse_regions(region)):
        own = instruments[within(instruments, stretches)]
        if len(instruments) and not len(own):
            continue
        if max(it.end for it in stretches) - stretches[0].start > LOCUS_BP:
            if not is_one_locus(own):
                return []
            narrowed = intersection(locus_text(stretches), str(_around(own)))
            stretches = tuple(parse_regions(narrowed or ""))
        loci.append(stretches)
    return loci


def extent_of(sources: Sources, dataset: str) -> Locus | None:
    """Return the stretch that a whole file covers, or None unless it is of one locus."""
    if len(sources.located[dataset].sites) > _MOST_ROWS_OF_A_LOCUS:
        return None
    places = _places(sources, dataset, _distinct_rows(sources, dataset))
    if not (places := places[places > 0]).size:
        return ()
    return (_around(places, 0),) if is_one_locus(places) else None


def locus_text(locus: Locus) -> str:
    return " ".join(map(str, locus))


def _around(places: np.ndarray, margin: int = _WINDOW_BP) -> Region:
    chrom, start = divmod(int(places.min()), CHROMOSOME_SPAN)
    return _widened(Region(chrom, start, int(places.max()) % CHROMOSOME_SPAN), margin)


def _widened(region: Region, margin: int) -> Region:
    end = min(region.end + margin, CHROMOSOME_SPAN - 1)
    return Region(region.chrom, max(region.start - margin, 0), end)


def _neighbouring(regions: Sequence[Region]) -> list[Locus]:
    """Group the regions that are near enough to be in LD, such as a gene and its enhancers."""
    groups: list[Locus] = []
    for region in sorted(regions):
        if groups and region.places[0] - max(it.places[1] for it in groups[-1]) <= 2 * _WINDOW_BP:
            groups[-1] += (region,)
        else:
            groups.append((region,))
    return groups


# The variants of one locus


def regional_variants(
    specification: Specification, sources: Sources, frequencies: Frequencies, locus: Locus
) -> RegionalVariants:
    """Match the two GWAS in a locus. The variants are in order of position."""
    exposure, outcome = specification.exposure, specification.outcome
    own = {name: _rows_in(sources, name, locus) for name in (exposure, outcome)}
    ours, theirs = _matched(sources, exposure, own[exposure], outcome, own[outcome])
    sites, pairs = sources.located[exposure].sites[ours], sources.located[exposure].pairs[ours]
    places = _places(sources, exposure, ours)
    places = np.where(places > 0, places, _places(sources, outcome, theirs))
    order = np.lexsort((pairs, sites, places))
    ours, theirs, sites, pairs, places = (it[order] for it in (ours, theirs, sites, pairs, places))

    panel_rows = _panel_rows(sources, sites, pairs)
    found = np.flatnonzero(panel_rows >= 0)
    in_panel, eaf = sources.describe(panel_rows[found]), np.full(len(ours), np.nan)
    eaf[found] = in_panel["eaf"].to_numpy()
    # Effects that came from z and N need some frequency to be put on the scale of the others.
    for_scaling = np.where(variants.minor_frequency(eaf) > 0, eaf, _TYPICAL_FREQUENCY)

    def trait(role: str, rows: np.ndarray) -> tuple[TraitInLocus, alleles.Alleles]:
        name, signs = specification.roles[role], np.full(len(rows), np.nan)
        values = values_per_allele(sources, name, rows, pl.Series(for_scaling))
        coded, own_eaf = alleles_in(values), values["eaf"].to_numpy()
        if len(found):
            may_infer, of_panel = frequencies.panel_tells_strand(role), alleles_in(in_panel)
            signs[found] = signs_to_panel(sources, name, coded.take(found), of_panel, may_infer)
        beta, se, n = (values[column].to_numpy() for column in ("beta", "se", "n"))
        all_z = np.r_[beta / se, _z_scores(sources, name, _without(own[name], rows))]
        flanking = _flanking_z(sources, name, locus, own[name], beta / se, panel_rows)
        known_eaf = np.where(np.isnan(own_eaf), eaf, own_eaf)
        return TraitInLocus(beta, se, n, known_eaf, signs, all_z, flanking), coded

    (first, our_alleles), (second, their_alleles) = (
        trait("exposure", ours),
        trait("outcome", theirs),
    )
    through_panel = first.signs * second.signs
    policy = "drop" if frequencies.strand_doubt("outcome") else "infer"
    direct = alleles.signs(alleles.harmonise(our_alleles, their_alleles, palindromes=policy))
    is_common = variants.minor_frequency(eaf) >= _LEAST_PANEL_MAF - 1e-12
    with_ld = np.flatnonzero(is_common & ~np.isnan(through_panel))
    return RegionalVariants(
        _described(sources.gwas[exposure].take(ours, "rsid", "name"), in_panel, found, places),
        first,
        second,
        np.where(np.isnan(direct), through_panel, direct),
        with_ld,
        *_genotypes(sources, panel_rows[with_ld]),
    )


def _distinct_rows(sources: Sources, name: str) -> np.ndarray:
    return np.flatnonzero(sources.distinct[name].sites >= 0)


def _places(sources: Sources, name: str, rows: np.ndarray) -> np.ndarray:
    """Return the rows' places in the panel, or else in their own file, or else 0."""
    sites, places = sources.located[name].sites[rows], np.zeros(len(rows), dtype=np.int64)
    inside = sites < sources.index.size
    places[inside] = sources.index.places[sites[inside]]
    places[~inside] = sources.located[name].places(rows[~inside])
    return places


def _rows_in(sources: Sources, name: str, locus: Locus) -> np.ndarray:
    """Return a GWAS's rows in a locus. If all that have a position are there, so are the rest."""
    extent = sources.once(name, "extent", partial(extent_of, sources, name))
    if extent is not None and bool(extent) == bool(locus):
        rows = _distinct_rows(sources, name)
        places = _places(sources, name, rows)
        if within(places[places > 0], locus).all():
            return rows
    return _placed_rows(sources, name, locus)


def _placed_rows(sources: Sources, name: str, locus: Locus) -> np.ndarray:
    """The time that this takes follows the size of the locus, and not that of the GWAS."""
    strays, places = sources.once(name, "strays", partial(_strays_by_place, sources, name))
    found = [np.empty(0, dtype=np.intp)]
    for first, last in (region.places for region in locus):
        sites = sources.index.sites[sources.index.rows_between(first, last)]
        found.append(sources.distinct[name].finder.all_rows(sites)[1])
        found.append(strays[slice(*np.searchsorted(places, [first, last + 1]))])
    rows = np.sort(np.concatenate(found))
    return rows[np.diff(rows, prepend=-1) > 0]  # This leaves out repeats, and the row −1.


def _without(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    return rows[positions_in(np.sort(others), rows) < 0]


def _strays_by_place(sources: Sources, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows that the panel lacks, in order of their own places, and those places."""
    rows = np.flatnonzero(sources.distinct[name].sites >= sources.index.size)
    places = sources.located[name].places(rows)
    order = np.argsort(places, kind="stable")
    return rows[order], places[order]


def _matched(
    sources: Sources, exposure: str, ours: np.ndarray, outcome: str, in_locus: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of each variant that both GWAS have, with the same alleles."""
    first, second = sources.located[exposure], sources.located[outcome]
    theirs = sources.rows_in(outcome, first.sites[ours], first.pairs[ours])
    # Outside the panel, one file may know a variant by its ID and the other by its position.
    lacking, spare = np.flatnonzero(theirs < 0), _without(in_locus, theirs)
    if len(lacking) and len(spare):
        wanted, offered = (
            _places(sources, name, rows) * 8 + sources.located[name].pairs[rows]
            for name, rows in ((exposure, ours[lacking]), (outcome, spare))
        )
        order = np.argsort(offered)
        at = positions_in(offered[order], wanted)
        theirs[lacking] = np.where((at >= 0) & (wanted >= 8), spare[order][at], -1)
    ours, theirs = ours[theirs >= 0], theirs[theirs >= 0]
    pairs = first.pairs[ours], second.pairs[theirs]
    kept = (pairs[0] == pairs[1]) | (pairs[0] == alleles.NO_PAIR) | (pairs[1] == alleles.NO_PAIR)
    kept &= (
        ~sources.distinct[exposure].conflicts[ours] & ~sources.distinct[outcome].conflicts[theirs]
    )
    return ours[kept], theirs[kept]


def _z_scores(sources: Sources, name: str, rows: np.ndarray) -> np.ndarray:
    if not len(rows):
        return np.empty(0)
    values = sources.gwas[name].take(rows, "beta", "se")
    return values["beta"].to_numpy() / values["se"].to_numpy()


def _panel_rows(sources: Sources, sites: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Return each variant's row in the panel, or −1 if that lacks it or its alleles."""
    rows = np.full(len(sites), -1)
    if sources.has_panel:
        inside = np.flatnonzero(sites < sources.index.size)
        found = sources.panel_rows(sites[inside], pairs[inside])
        rows[inside] = np.where(sources.index.lacks_alleles(found, pairs[inside]), -1, found)
    return rows


def _genotypes(sources: Sources, rows: np.ndarray) -> tuple[np.ndarray, int]:
    """Return standardised genotypes, of a sample of a large panel, and the number of people."""
    if not sources.has_panel:
        return np.empty((0, 0)), 0
    genotypes, width = sources.panel.genotypes(), -(-sources.panel.people // 32)
    words = np.arange(0, width, -(-width // _MOST_WORDS))
    people = int(np.minimum(sources.panel.people - 32 * words, 32).sum())
    sample = np.ascontiguousarray(genotypes.words(rows)[:, words])
    return standardised(sample, np.float64)[0], people


def _flanking_z(
    sources: Sources,
    name: str,
    locus: Locus,
    in_locus: np.ndarray,
    z: np.ndarray,
    panel_rows: np.ndarray,
) -> float:
    """A narrow region can cut off a signal's peak, and leave only variants in LD with it."""
    if not (panel_rows >= 0).any():
        return 0.0
    top = np.argmax(np.where(panel_rows >= 0, np.abs(z), -1))
    wider = tuple(_widened(region, _FLANK_BP) for region in locus)
    rows, table = _without(_placed_rows(sources, name, wider), in_locus), sources.located[name]
    outside = np.abs(_z_scores(sources, name, rows))
    found = _panel_rows(sources, table.sites[rows], table.pairs[rows])
    if not (rivals := (outside > abs(z[top])) & (found >= 0)).any():
        return 0.0
    genotypes, _ = _genotypes(sources, np.r_[panel_rows[top], found[rivals]])
    return float(outside[rivals][(genotypes[1:] @ genotypes[0]) ** 2 >= _FLANK_R2].max(initial=0))


def _described(
    own_ids: pl.DataFrame, in_panel: pl.DataFrame, found: np.ndarray, places: np.ndarray
) -> pl.DataFrame:
    """Name each variant as instruments.tsv would: by the panel's rsID, or else by the file's ID."""
    place = pl.Series(places).replace(0, None)
    rsids = own_ids["rsid"].clear(len(places)).scatter(found, in_panel["rsid"])
    return own_ids.with_columns(
        rsid=rsids.fill_null(own_ids["rsid"]),
        chrom=place // CHROMOSOME_SPAN,
        pos=place % CHROMOSOME_SPAN,
    ).select(snp=variants.id_text(), chrom=variants.chromosome_text(), pos="pos")
