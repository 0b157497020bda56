"""What every finding has, and the names of the checks."""

from typing import ClassVar

from msgspec import Struct

from mrflow.terms import FAILED

# These are the values of `check` in warnings.tsv. Those that can reverse a sign come first.
CHECKS = (
    *(FAILED, "effect_allele", "ancestry", "direction", "shared_genetics", "opposing_instruments"),
    *("colocalisation", "no_estimate", "several_traits", "choices", "genome_build"),
    *("p_values", "sample_overlap", "correlated_instruments", "winners_curse"),
    *("weak_instruments", "heterogeneity", "influential_variant", "variant_loss"),
    *("mediation", "method"),
)


class Finding(Struct, frozen=True, kw_only=True, tag=True):
    check: ClassVar[str]
    exposure: str | None = None  # In a study of several exposures, it concerns only this one.

    @property
    def message(self) -> str:
        return f"For {self.exposure}: {self._words()}" if self.exposure else self._words()

    @property
    def objection(self) -> str | None:
        """The code under which it makes a significant estimate doubtful, if it does."""
        return None

    def line(self, pair: str = "") -> str:
        """Return it as one line, which names the pair if its table holds several."""
        return ": ".join(filter(None, (self.check, pair, self.message)))

    def _words(self) -> str:
        raise NotImplementedError


class Failure(Finding, frozen=True):
    check = FAILED
    cause: str

    def _words(self) -> str:
        return self.cause
