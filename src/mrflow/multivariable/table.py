"""The instruments of several exposures."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from mrflow.estimators.multivariable import MultivariableEffects
from mrflow.instruments.selection import Selection


class JointSelection(NamedTuple):
    """`each` has the selection as each exposure sees it. They share their variants and alleles."""

    each: Mapping[str, Selection]

    @classmethod
    def failed(cls, exposures: Sequence[str], message: str) -> Self:
        return cls(dict.fromkeys(exposures, Selection.failed(message)))

    @property
    def shared(self) -> Selection:
        return next(iter(self.each.values()))

    def effects(self) -> MultivariableEffects:
        x, sx = (
            np.column_stack([own.instruments[column].to_numpy() for own in self.each.values()])
            for column in ("beta_exposure", "se_exposure")
        )
        y, sy = (self.shared.instruments[it].to_numpy() for it in ("beta_outcome", "se_outcome"))
        return MultivariableEffects.checked(x, y, sx, sy)

    def instruments(self) -> pl.DataFrame:
        """As a ready table has them."""

        def of_exposures(*names: str) -> list[pl.Series]:
            return [
                own.instruments[f"{name}_exposure"].alias(f"{name}_{exposure}")
                for exposure, own in self.each.items()
                for name in names
            ]

        return self.shared.instruments.select(
            *("snp", "effect_allele", "other_allele"),
            *of_exposures("beta", "se"),
            *("beta_outcome", "se_outcome", "mlog10p_selection", "chrom", "pos"),
            *of_exposures("eaf", "n"),
            *("eaf_outcome", "n_outcome", "proxy", "proxy_r2"),
        )
