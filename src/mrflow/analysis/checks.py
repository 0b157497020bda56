"""The checks behind warnings.tsv. Each yields findings, which `results/findings/` words."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import polars as pl
from msgspec import structs

from mrflow.analysis.colocalisation import colocalisation_findings
from mrflow.analysis.data import effects_of
from mrflow.analysis.mediation import mediation_findings
from mrflow.analysis.pooling import pooling_findings
from mrflow.analysis.verdict import DISAGREEMENT_P, reverse_effect, shared_genetics, strong_and_weak
from mrflow.estimators.sensitivity import selection_inflation
from mrflow.instruments.ancestry import declared_to_differ
from mrflow.instruments.frequencies import DIFFERENT, MINOR, MIRRORED, PARTLY_MIRRORED
from mrflow.instruments.places import places_of
from mrflow.instruments.selection import Exposure, Selection, instrument_sets, set_members
from mrflow.results.findings import of_data, of_estimates, of_overlap
from mrflow.results.findings.base import CHECKS, Finding
from mrflow.results.overlap import Action
from mrflow.results.result import Result, is_selected_on_exposure
from mrflow.specification import Origin, Specification
from mrflow.sumstats.statistics import agrees_with_z, z_of_mlog10p
from mrflow.terms import CHOICES, GENOME_WIDE_P, ROLES, TRAIT_ROLES, WEAK_F

Findings = Iterator[Finding]
ResultCheck = Callable[[Result, Selection], Findings]

# LD that makes the true SE larger than this is warned of, and keeps a GWAS from being split.
TOLERATED_SE_RATIO = 1.05
_MIN_CASES = 3  # Fewer odd variants than this may be chance.
# One step may remove this share of the remaining variants. Other steps are meant to remove most.
_TOLERATED_LOSS = {"read": 0.1, "repeats": 0.25, "intersect": 0.5, "harmonise": 0.25, "panel": 0.25}
_TOLERATED_SIGNAL_LOSS, _MOST_NAMED = 0.25, 5
# Clumped tables hold a few independent signals of one gene, so the nearer, the fewer are tolerated.
_TOLERATED_SHARE_WITHIN_KB = {10: 0.05, 100: 0.2, 500: 0.6}
# This bounds (mean F − 1)·√instruments. Pure noise gives about ±1.4, and one needs F > 11.
_MIN_STRENGTH = 10
_FEWEST_SPARE = 15  # A multivariable study needs this many instruments more than exposures.
_INFLUENCE_Z = 2.576
# Winner's curse matters if it inflates effects by the first share, or biases by the second in SEs.
_TOLERATED_INFLATION, _TOLERATED_BIAS = 0.05, 0.25
_BINARY = ("log_odds", "log_hazard", "risk_difference")


def in_order(found: Iterable[Finding]) -> list[Finding]:
    """Return each finding once, with those that can reverse a sign first."""
    return sorted(dict.fromkeys(found), key=lambda finding: CHECKS.index(finding.check))


def check_selection(specification: Specification, selection: Selection) -> list[Finding]:
    """Run the checks that need no estimate. They are the same for every kind of study."""
    return [
        finding
        for check in (
            _allele_frequencies,
            _opposed_effects,
            _unsigned_effects,
            _ancestry,
            _choices,
            _genome_build,
            _p_values,
            _possible_traits,
            _unclumped,
            _signal_loss,
            _variant_loss,
        )
        for finding in check(specification, selection)
    ]


def _each_exposure(
    specification: Specification, selection: Selection
) -> Iterator[tuple[str, Exposure, str | None]]:
    """Yield each exposure's name and tables, and its name again if a finding must say it."""
    for name, own in zip(specification.exposures, selection.exposures, strict=True):
        yield name, own, name if len(specification.exposures) > 1 else None


def _comparable_roles(specification: Specification, selection: Selection) -> Sequence[str]:
    """The selection GWAS counts only if it is one GWAS of the one exposure, and another file."""
    is_other = not is_selected_on_exposure(specification, selection.instruments)
    return ROLES if is_other and len(specification.exposures) == 1 else TRAIT_ROLES


# Alleles and ancestry


def _allele_frequencies(specification: Specification, selection: Selection) -> Findings:
    roles = _comparable_roles(specification, selection)
    for _, own, named in _each_exposure(specification, selection):
        found = list(_opposed_frequencies(own, roles))
        for finding in found:
            is_its_own = "exposure" in (finding.role, *finding.against)
            yield structs.replace(finding, exposure=named) if is_its_own else finding
        verdict = own.frequencies.between("exposure", "outcome").verdict
        if not found and verdict in (MIRRORED, MINOR):  # Too few instruments showed it.
            yield of_data.OpposedFiles(verdict == MINOR, exposure=named)
        for it in own.frequencies.comparisons:
            if it.verdict == PARTLY_MIRRORED and "selection" not in (it.first, it.second):
                sources = it.first, it.second
                yield of_data.SomeMirrored(sources, it.far_apart, it.variants, exposure=named)
                break


def _opposed_frequencies(
    exposure: Exposure, roles: Sequence[str]
) -> Iterator[of_data.OpposedFrequencies]:
    # A palindrome was aligned by its frequency, so it cannot disagree.
    pair = pl.concat_str(pl.col("effect_allele"), "other_allele")
    rows = exposure.instruments.filter(~pair.is_in(["AT", "TA", "CG", "GC"]).fill_null(False))
    frequencies = {role: rows[f"eaf_{role}"].to_numpy() for role in (*roles, "panel")}
    for role in roles:
        others = (other for other in frequencies if other != role)
        shares = {other: _share_opposed(frequencies[role], frequencies[other]) for other in others}
        shares = {other: share for other, share in shares.items() if not np.isnan(share)}
        # The panel judges if it can, because two files that disagree do not show which is wrong.
        judges = ("panel",) if "panel" in shares else tuple(shares)
        if not judges or (share := min(shares[other] for other in judges)) < 0.25:
            continue
        verdicts = {exposure.frequencies.between(role, other).verdict for other in judges}
        # Those of another ancestry cross 0.5 too, and have a finding of their own.
        if share > 0.8 or verdicts.isdisjoint((DIFFERENT, PARTLY_MIRRORED)):
            yield of_data.OpposedFrequencies(role, share, judges, seems_minor=share <= 0.8)


def _share_opposed(first: np.ndarray, second: np.ndarray) -> float:
    telling = (np.abs(first - 0.5) > 0.12) & (np.abs(second - 0.5) > 0.12)
    opposed = int(((first > 0.5) != (second > 0.5))[telling].sum())
    if telling.sum() < _MIN_CASES:
        return math.nan
    return opposed / int(telling.sum()) if opposed >= _MIN_CASES else 0.0


def _opposed_effects(specification: Specification, selection: Selection) -> Findings:
    if len(specification.exposures) > 1:  # Each variant was selected for one of several traits.
        return
    selected, exposure = (pl.col(f"beta_{role}") / pl.col(f"se_{role}") for role in ROLES[:2])
    clear = selection.instruments.filter(selected.abs() > 3, exposure.abs() > 2)
    opposed = clear.filter(selected * exposure < 0).height
    if opposed >= _MIN_CASES and opposed > 0.7 * clear.height:
        yield of_data.OpposedEffects(opposed, clear.height)


def _unsigned_effects(specification: Specification, selection: Selection) -> Findings:
    for read in selection.inputs:
        if read.role in TRAIT_ROLES and read.is_unsigned:
            yield of_data.UnsignedEffects(read.role, read.dataset)


def _ancestry(specification: Specification, selection: Selection) -> Findings:
    """A selection GWAS of another ancestry biases nothing, so it is not compared."""
    dropped = selection.attrition.notes.palindromes_in_doubt
    for name, own, named in _each_exposure(specification, selection):
        first, second = (
            specification.ancestries.get(it, "") for it in (name, specification.outcome)
        )
        traits = own.frequencies.between(*TRAIT_ROLES)
        with_panel = (own.frequencies.between(role, "panel") for role in TRAIT_ROLES)
        unlike_panel = [it for it in with_panel if it.verdict == DIFFERENT]
        if declared_to_differ(first, second):
            yield of_data.AncestriesDiffer(dropped, (first, second), exposure=named)
        elif traits.verdict == DIFFERENT:
            counts = traits.far_apart, traits.variants
            yield of_data.AncestriesDiffer(dropped, None, *counts, exposure=named)
        elif unlike_panel:
            roles = tuple(it.first for it in unlike_panel)
            counts = unlike_panel[0].far_apart, unlike_panel[0].variants
            whose = named if "exposure" in roles else None
            yield of_data.PanelAncestryDiffers(roles, *counts, exposure=whose)


# The files


def _genome_build(specification: Specification, selection: Selection) -> Findings:
    notes, panel_build = selection.attrition.notes, specification.panel_build
    if notes.palindromes_across_builds:
        yield of_data.StrandAcrossBuilds(notes.palindromes_across_builds)
    if notes.missed_hit and panel_build:
        yield of_data.RegionOnOtherBuild(notes.missed_hit, panel_build)
    for read in selection.inputs:
        if read.build_misfit and panel_build:
            yield of_data.WrongBuild(read.dataset, read.build, panel_build, read.build_misfit)
        elif not read.lost_to_build:
            continue
        elif panel_build is None:
            yield of_data.BuildsDiffer()
        elif read.lost_to_build > 0.05 * (read.kept or 0):
            yield of_data.OtherBuild(read.dataset, read.lost_to_build, read.build, panel_build)


def _p_values(specification: Specification, selection: Selection) -> Findings:
    """Reading compared rows from all over each file. The instruments show what it cannot."""
    shown = set()
    for name, own, named in _each_exposure(specification, selection):
        for role in _comparable_roles(specification, selection):
            if finding := _instruments_at_odds(own.instruments, role):
                shown.add((role, name if role == "exposure" else None))
                yield structs.replace(finding, exposure=named) if role == "exposure" else finding
    for read in selection.inputs:
        dataset = read.dataset if read.role == "exposure" else None
        if read.at_odds and (read.role, dataset) not in shown:
            yield of_data.RowsAtOdds(read.role, read.dataset, *read.at_odds)
    if variants := selection.attrition.notes.contradicted_hits:
        yield of_data.ContradictedHits(variants[:_MOST_NAMED], len(variants) > _MOST_NAMED)


def _possible_traits(specification: Specification, selection: Selection) -> Findings:
    for column, values in selection.attrition.notes.possible_traits.items():
        yield of_data.PossibleTraits(column, values)


def _instruments_at_odds(instruments: pl.DataFrame, role: str) -> Finding | None:
    z = pl.col(f"beta_{role}") / pl.col(f"se_{role}")
    mlog10p, wald = instruments.select(f"mlog10p_{role}", z).drop_nulls().to_numpy().T
    is_exact = mlog10p < 200  # Published p-values are often floored near the smallest double.
    stated, wald = z_of_mlog10p(mlog10p[is_exact]), np.abs(wald[is_exact])
    odd = int((~agrees_with_z(stated, wald)).sum())
    ratios = wald[stated > 0.5] / stated[stated > 0.5]
    is_scaled = len(ratios) >= _MIN_CASES and not 0.75 < np.median(ratios) < 1.33
    if is_scaled or (odd >= _MIN_CASES and odd > 0.1 * len(wald)):
        typical = float(np.median(ratios)) if is_scaled else None
        return of_data.InstrumentsAtOdds(role, odd, len(wald), typical)
    return None


# The variants that were lost, or chosen


def _signal_loss(specification: Specification, selection: Selection) -> Findings:
    lost = selection.lost_hits.filter(pl.col("signal_lost") > 0)
    if (share := float(lost["signal_lost"].sum())) > _TOLERATED_SIGNAL_LOSS:
        costliest = tuple(lost.head(_MOST_NAMED).select("snp", "reason").rows())
        yield of_data.SignalLost(share, costliest, lost.height - len(costliest))


def _variant_loss(specification: Specification, selection: Selection) -> Findings:
    for step, reason, removed, remaining in selection.funnel.iter_rows():
        if removed > _TOLERATED_LOSS.get(step, 1) * (removed + remaining) and removed >= _MIN_CASES:
            yield of_data.LostAtOneStep(removed, removed + remaining, reason)
    for read in selection.inputs:
        rows, faulty = read.rows or 0, read.faulty or 0
        if read.role != "selection" and faulty > _TOLERATED_LOSS["read"] * rows:
            yield of_data.UnusableRows(read.dataset, faulty, rows, read.notes)
        if read.rows_of_no_trait > rows / 2:  # That is enough to be a trait.
            yield of_data.RowsOfNoTrait(read.dataset, read.rows_of_no_trait)
        if read.significant_dropped:
            yield of_data.UnusableHits(read.dataset, read.significant_dropped)


def _choices(specification: Specification, selection: Selection) -> Findings:
    notes = selection.attrition.notes
    if specification.steiger_filter and len(specification.exposures) > 1:
        yield of_data.SteigerNeedsOneExposure()
    chosen = tuple(name for name in CHOICES if getattr(specification, name))
    if chosen and specification.origin is not Origin.GWAS:
        yield of_data.ChoicesNotApplied(chosen)
    if notes.unmatched_drops:
        yield of_data.UnmatchedDrops(notes.unmatched_drops)
    if notes.drops_without_ld:
        yield of_data.DropsWithoutLd(notes.drops_without_ld)
    if notes.replacements:
        yield of_data.DropsReplaced(notes.replacements)
    if notes.people_not_found:
        yield of_data.PeopleNotFound(*notes.people_not_found)
    if notes.roles_without_n:
        yield of_data.SteigerLacksSizes(notes.roles_without_n)
    removed = int(selection.funnel.filter(step="steiger")["removed"].sum())
    if removed and set_members(selection.instruments)["nonsignificant"].any():
        yield of_data.SteigerOnWeakInstruments(removed)


# LD between instruments


def _unclumped(specification: Specification, selection: Selection) -> Findings:
    """Only its positions can show that a user's ready table was not clumped."""
    if specification.origin is not Origin.TABLE:
        return
    rows = selection.instruments
    placed = rows.with_columns(places_of(rows)).filter(pl.col("place") > 0)
    placed = placed.sort("place", maintain_order=True)
    gaps = np.diff(placed["place"].to_numpy())
    for kb, tolerated in _TOLERATED_SHARE_WITHIN_KB.items():
        if (close := int(np.count_nonzero(gaps <= 1000 * kb))) > tolerated * placed.height:
            at = int(gaps.argmin())
            closest = placed["snp"][at], placed["snp"][at + 1]
            yield of_data.Unclumped(close, placed.height, kb, closest, int(gaps[at]))
            return


def _instruments_in_ld(result: Result, selection: Selection) -> Findings:
    rows, pairs = selection.instruments, selection.correlations
    if result.main_is_ivw:
        rows = instrument_sets(rows)[result.conventional_set]
        pairs = pairs.filter(
            pl.all_horizontal(pl.col("snp_1", "snp_2").is_in(rows["snp"].implode()))
        )
    if pairs.height and (ratio := se_ratio(rows, pairs)) > TOLERATED_SE_RATIO:
        first, second, _, r2 = pairs.sort("r2", descending=True, maintain_order=True).row(0)
        yield of_data.InstrumentsInLd(
            pairs.height,
            (first, second),
            r2,
            ratio,
            result.allows_for_ld and not result.main_is_ivw,
        )


def se_ratio(instruments: pl.DataFrame, pairs: pl.DataFrame) -> float:
    """Return IVW's true SE over that of independent instruments.

    Variants in LD share their signal, so r has the sign of the product of their weights. Taking
    that for granted serves for palindromes too, whose r has no known sign.
    """
    weights = (instruments["beta_exposure"] / instruments["se_outcome"]).abs()
    weight_of = dict(zip(instruments["snp"], weights, strict=True))
    covariance = sum(
        weight_of[first] * weight_of[second] * math.sqrt(r2)
        for first, second, r2 in pairs.select("snp_1", "snp_2", "r2").iter_rows()
    )
    return math.sqrt(1 + 2 * covariance / ((weights**2).sum() or 1))


# Sample overlap


def _shared_people(result: Result, selection: Selection) -> Findings:
    roles = result.specification.roles
    for role in ("selection", "exposure"):
        if roles.get(role) == roles["outcome"]:
            yield of_overlap.OneDataset(role)
    for overlap in result.overlaps_found:
        intercept, flag = overlap.regression.intercept or 0.0, overlap.regression.flag
        yield of_overlap.SharedPeople(
            overlap.roles, overlap.datasets, intercept, overlap.se, overlap.obstacle, flag
        )


def _doubtful_correction(result: Result, selection: Selection) -> Findings:
    yield from (overlap.doubt for overlap in result.overlaps if overlap.doubt)


def _winners_curse(result: Result, selection: Selection) -> Findings:
    specification, fit = result.specification, result.main()
    if not result.selected_on_exposure or result.main_was_split or not fit.ok:
        return
    least_z = float(z_of_mlog10p(-np.log10([specification.selection_p or GENOME_WIDE_P]))[0])
    inflation = selection_inflation(effects_of(selection.instruments), least_z)
    if inflation > _TOLERATED_INFLATION or inflation * abs(fit.beta) > _TOLERATED_BIAS * fit.se:
        yield of_overlap.WinnersCurse(
            inflation,
            result.overlaps[0].obstacle,
            was_split=result.was_split,
            is_one_locus=specification.region is not None or selection.is_one_locus,
            is_in_screen=not specification.may_split,
        )


def _overlap_of_exposures(result: Result, selection: Selection) -> Findings:
    if result.facts.notes.is_dependent and not result.main_was_split:
        yield of_overlap.DependentSelection(
            result.specification.max_p, result.facts.notes.why_unsplit
        )
    for overlap in result.overlaps:
        is_ignored = overlap.roles == ("exposure", "exposure") and overlap.action is Action.NOTHING
        if is_ignored and overlap.obstacle:
            yield of_overlap.ExposureOverlapUnknown(overlap.obstacle)
            return


# The estimate of one exposure


def _no_estimate(result: Result, selection: Selection) -> Findings:
    if not (fit := result.main()).ok:
        only_corrected = result.main_is_corrected and result.uncorrected().ok
        yield of_estimates.NoEstimate(fit.status, fit.n_snps, only_corrected=only_corrected)


def _reverse_direction(result: Result, selection: Selection) -> Findings:
    exposure, outcome, p = (
        result.statistic("steiger", quantity, "significant")
        for quantity in ("r2_exposure", "r2_outcome", "p")
    )
    # The total N of a binary exposure understates what its instruments explain.
    is_binary = any(it.role == "exposure" and it.scale in _BINARY for it in selection.inputs)
    is_understated = is_binary and not selection.instruments["n_effective_exposure"].count()
    if outcome > exposure and p < DISAGREEMENT_P and not is_understated:
        yield of_estimates.ReverseDirection(exposure, outcome)


def _weak_instruments(result: Result, selection: Selection) -> Findings:
    fit, mean_f = result.main(), result.main_mean_f
    if (mean_f - 1) * math.sqrt(fit.n_snps) < _MIN_STRENGTH:
        yield of_estimates.WeakInstruments(mean_f, fit.n_snps, _needed_f(fit.n_snps))


def _needed_f(instruments: int) -> float:
    return 1 + _MIN_STRENGTH / math.sqrt(max(instruments, 1))


def _influential_variant(result: Result, selection: Selection) -> Findings:
    fit, by_region = result.main(), result.main_was_split
    if not fit.ok:
        return
    # With no correction, the table is that of RAPS, whose SE lacks the error of a measured overlap.
    is_its_own = result.main_has_own_instruments or result.main_is_ivw
    whole_se = fit.se if is_its_own else result.fit("all").se
    for snp, beta, se, shift, _ in result.main_left_out().drop_nulls("beta").rows():
        # Leaving out any strong instrument moves the estimate by about the precision that is lost.
        chance = math.sqrt(max(se**2 - whole_se**2, 0))
        if (abs(shift) > 1 and abs(beta - fit.beta) > _INFLUENCE_Z * chance) or se > 2 * whole_se:
            without = beta, se * fit.se / whole_se
            yield of_estimates.InfluentialVariant(snp, without, (fit.beta, fit.se), by_region)


# The estimates of several exposures


def _no_direct_effects(result: Result, selection: Selection) -> Findings:
    if not (fit := result.main_fits()[result.specification.exposure]).ok:
        yield of_estimates.NoEstimate(fit.status, fit.n_snps, several_exposures=True)


def _exposures_alike(result: Result, selection: Selection) -> Findings:
    exposures = result.specification.exposures
    fit = result.direct(exposures[0])
    strengths = {
        name: {exposure: result.conditional_f(exposure, name) for exposure in exposures}
        for name in ("all", "significant")
    }
    # Many weak instruments are no fault in RAPS, so the usual limit is for the significant ones.
    limits = {"significant": WEAK_F, "all": _needed_f(fit.n_snps)}
    if all(map(math.isnan, strengths["significant"].values())):
        limits = {"all": max(limits.values())}
    for name, limit in limits.items():
        if weak := tuple(item for item in strengths[name].items() if item[1] < limit):
            yield of_estimates.ExposuresAlike(name, weak)
            break
    if fit.ok and fit.n_snps - len(exposures) < _FEWEST_SPARE:
        yield of_estimates.FewInstruments(fit.n_snps, len(exposures))


def _rival_solutions(result: Result, selection: Selection) -> Findings:
    for rival in result.table("rivals").filter(instruments="all").partition_by("rival"):
        yield of_estimates.RivalSolution(tuple(rival.select("exposure", "beta").rows()))


OF_ONE_EXPOSURE: Sequence[ResultCheck] = (
    *(_reverse_direction, _no_estimate, _shared_people, _doubtful_correction, _instruments_in_ld),
    *(_winners_curse, _weak_instruments, _influential_variant),
    *(shared_genetics, reverse_effect, strong_and_weak, colocalisation_findings),
    *(pooling_findings, mediation_findings),
)
OF_SEVERAL_EXPOSURES: Sequence[ResultCheck] = (
    *(_no_direct_effects, _overlap_of_exposures, _doubtful_correction, _instruments_in_ld),
    *(_exposures_alike, _rival_solutions),
)
