"""How the errors of a multivariable study's GWAS are correlated."""

from collections.abc import Callable, Sequence
from itertools import combinations, product
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from mrflow.analysis.measurement import Overlap, overlap_row
from mrflow.analysis.names import CORRELATED, NOTHING_DONE
from mrflow.instruments.selection import OVERLAP

KEPT_TO_HITS = "a multivariable study is not split, and keeps to significant variants instead"
_LEAST_EIGENVALUE = 0.01


class Errors(NamedTuple):
    """The matrices are of the exposures and then the outcome."""

    correlation: np.ndarray
    se: np.ndarray
    overlap: pl.DataFrame
    is_selection_independent: bool  # As far as is known.

    @classmethod
    def of(
        cls,
        measure: Callable[[str, str], Overlap],
        selectors: Sequence[str],
        traits: Sequence[str],
        with_outcome: float | None,
    ) -> Self:
        """`with_outcome` is the user's correlation of each exposure with the outcome."""
        size, rows = len(traits), []
        roles = ["exposure"] * (size - 1) + ["outcome"]
        correlation, se = np.eye(size), np.zeros((size, size))
        for pair in combinations(range(size), 2):
            names = [traits[at] for at in pair]
            overlap = measure(*names)
            if with_outcome is not None and pair[1] == size - 1:
                overlap = Overlap(with_outcome, regression=overlap.regression)
            rows.append(overlap_row(overlap, [roles[at] for at in pair], names))
            if overlap.correlation is not None:
                # Exposures mostly do share people, so even a correlation near 0 is used.
                correlation[pair, pair[::-1]], se[pair, pair[::-1]] = (
                    overlap.correlation,
                    overlap.se,
                )
                rows[-1]["action"] = CORRELATED

        if share := _shrinkage(correlation):
            correlation = (1 - share) * correlation + share * np.eye(size)
            for row in rows:
                row["correlation"] = row["correlation"] and (1 - share) * row["correlation"]
            rows[0]["doubt"] = (
                "The correlations of errors contradict each other, so each was made "
                f"{share:.0%} smaller. Check any `error_correlation`, and that no exposure is "
                "nearly a sum of the others."
            )

        is_independent = set(selectors).isdisjoint(traits)
        for selector, at in product(selectors if is_independent else (), range(size)):
            overlap = measure(selector, traits[at])
            rows.append(overlap_row(overlap, ("selection", roles[at]), (selector, traits[at])))
            if overlap.is_found:
                rows[-1] |= {"action": NOTHING_DONE, "reason": KEPT_TO_HITS}
                is_independent = False
        table = pl.DataFrame(rows, schema=OVERLAP).fill_nan(None)
        return cls(correlation, se, table, is_independent)


def _shrinkage(correlation: np.ndarray) -> float:
    """The share toward 0 that makes possible a matrix that was put together pair by pair."""
    least = float(np.linalg.eigvalsh(correlation)[0])
    return (_LEAST_EIGENVALUE - least) / (1 - least) if least < _LEAST_EIGENVALUE else 0
