"""SciPy's root finder and bounded minimiser, without the rest of scipy.optimize.

Importing that package takes longer than a small study's estimates. For a checked release, only the
two compiled routines are loaded. They are what the public functions call, so results are the same.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

import numpy as np
import scipy

from mrflow.estimators.model import Floats
from mrflow.shortcuts import is_checked

SAME_VALUE = 1e-12  # Minima that are this close differ by rounding.
_EPSILON = sys.float_info.epsilon
_FTOL, _GTOL = 1e-14, 1e-9
_CORRECTIONS, _LINE_SEARCHES, _MOST_STEPS = 10, 20, 15_000  # SciPy's defaults.
_NEW_ITERATE, _WANTS_VALUES, _BOTH_BOUNDS = 1, 3, 2  # The codes of L-BFGS-B.
_GOLDEN = (math.sqrt(5) - 1) / 2
_NUDGE, _FLAT = 1e-6, 1e-5  # For the curvature: its step, and the least that counts.


@cache
def _routine(name: str) -> ModuleType | None:
    if not is_checked(scipy):
        return None
    name = f"scipy.optimize.{name}"
    if name in sys.modules:
        return sys.modules[name]
    spec = PathFinder.find_spec(name, [str(Path(scipy.__file__).with_name("optimize"))])
    if spec is None or spec.loader is None:
        return None
    try:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError:
        return None
    return module


def root_between(
    function: Callable[[float], float], low: float, high: float, *, tolerance: float
) -> float:
    """Brent's method. The function must change sign."""
    if (routine := _routine("_zeros")) is None:
        from scipy.optimize import brentq

        return brentq(function, low, high, xtol=tolerance)

    def defined(at: float) -> float:
        if math.isnan(value := function(at)):
            raise ValueError(f"the function is NaN at {at}")
        return value

    return routine._brentq(defined, low, high, tolerance, 4 * _EPSILON, 100, (), False, True)


def minimum_within(
    function: Callable[[Floats], tuple[float, Floats]],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
) -> tuple[float, Floats]:
    """The least value and its place, by L-BFGS-B. The function also returns its gradient."""
    if (routine := _routine("_lbfgsb")) is None:
        from scipy.optimize import minimize

        options = {"ftol": _FTOL, "gtol": _GTOL}
        fit = minimize(function, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return fit.fun, fit.x

    n, m = len(start), _CORRECTIONS
    low, high = np.array(bounds, dtype=np.float64).T.copy()
    limits = (low, high, np.full(n, _BOTH_BOUNDS, np.int32))
    at, value, gradient = np.clip(start, low, high), 0.0, np.zeros(n)
    integers, task, flags, counts, search = (np.zeros(k, np.int32) for k in (3 * n, 2, 4, 44, 2))
    reals = np.zeros(2 * m * n + 5 * n + 11 * m * m + 8 * m)
    state = (reals, integers, task, flags, counts, np.zeros(29), _LINE_SEARCHES, search)
    for _ in range(_MOST_STEPS):
        routine.setulb(m, at, *limits, value, gradient, _FTOL / _EPSILON, _GTOL, *state)
        if task[0] == _WANTS_VALUES:
            value, gradient = function(at)
        elif task[0] != _NEW_ITERATE:
            break
    return value, at


def sharpened(
    function: Callable[[Floats], tuple[float, Floats]],
    at: Floats,
    bounds: Sequence[tuple[float, float]],
) -> Floats:
    """A minimum after one Newton step, in the directions that are neither bounded nor flat.

    A search that compares values finds only eight digits, and the rest vary with the processor.
    """
    low, high = np.transpose(bounds)
    free = np.eye(len(at))[(low < at) & (at < high)]
    value, gradient = function(at)
    changes = np.reshape([function(at + _NUDGE * axis)[1] - gradient for axis in free], free.shape)
    curvatures, directions = np.linalg.eigh(changes @ free.T / _NUDGE)
    is_curved = curvatures > _FLAT
    axes = directions.T[is_curved] @ free
    better = np.clip(at - (axes @ gradient / curvatures[is_curved]) @ axes, low, high)
    return better if function(better)[0] <= value + SAME_VALUE else at


def minimum_between(
    function: Callable[[float], float], low: float, high: float, *, tolerance: float
) -> float:
    """Where a function of one number is least, by golden section."""
    while high - low > tolerance:
        inset = _GOLDEN * (high - low)
        if function(high - inset) < function(low + inset):
            high = low + inset
        else:
            low = high - inset
    return (low + high) / 2
