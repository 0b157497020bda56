"""Genome-wide two-sample Mendelian randomization.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mrflow.errors import MrflowError, MrflowWarning

if TYPE_CHECKING:
    from mrflow.estimators.multivariable_raps import MultivariableResult, raps_multivariable
    from mrflow.estimators.raps import RapsResult, raps
    from mrflow.notebook.analysing import analyse
    from mrflow.notebook.colocalising import colocalise
    from mrflow.notebook.result import StudyResult
    from mrflow.notebook.steps import clump, estimate, harmonise, read_gwas
    from mrflow.project.shipped import snakefile

__version__ = "1.2.0"
__all__ = [
    "MrflowError",
    "MrflowWarning",
    "MultivariableResult",
    "RapsResult",
    "StudyResult",
    "__version__",
    "analyse",
    "clump",
    "colocalise",
    "estimate",
    "harmonise",
    "raps",
    "raps_multivariable",
    "read_gwas",
    "snakefile",
]

# Loaded on first use: most jobs should not pay for importing the numerical stack.
_HOMES = {
    "read_gwas": "mrflow.notebook.steps",
    "harmonise": "mrflow.notebook.steps",
    "clump": "mrflow.notebook.steps",
    "estimate": "mrflow.notebook.steps",
    "colocalise": "mrflow.notebook.colocalising",
    "analyse": "mrflow.notebook.analysing",
    "StudyResult": "mrflow.notebook.result",
    "raps": "mrflow.estimators.raps",
    "RapsResult": "mrflow.estimators.raps",
    "raps_multivariable": "mrflow.estimators.multivariable_raps",
    "MultivariableResult": "mrflow.estimators.multivariable_raps",
    "snakefile": "mrflow.project.shipped",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mrflow' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
