"""Finding the estimators that the modules of this package declare."""

import pkgutil
from importlib import import_module

from mrflow import estimators
from mrflow.estimators.method import Method


def all_methods() -> list[Method]:
    """Return the `METHODS` of every module, in the order of the rows of estimates.tsv."""
    modules = pkgutil.walk_packages(estimators.__path__, f"{estimators.__name__}.")
    declared = (getattr(import_module(module.name), "METHODS", ()) for module in modules)
    methods = [method for own in declared for method in own]
    return sorted(methods, key=lambda method: (method.position, method.name))
