"""Searches whose inner loops numpy cannot vectorise, so Numba compiles them.

They only propose plans: no bound rests on them.
"""

import importlib
from functools import partial
from types import ModuleType

from kepfair.solver.clock import Clock
from kepfair.solver.model.values import Values
from kepfair.solver.params import PricingParams

# `sys.modules` would not do, since it also lists a module that is still compiling.
_loaded: dict[str, ModuleType] = {}


def pays_off(values: Values, params: PricingParams) -> bool:
    """Tell whether the ejection chains and the branch and bound suit this pool.

    They need one in which few exchanges tie, and which is large enough to repay importing Numba.
    """
    graph = values.graph
    fits = graph.n >= params.compiled_from and graph.widest <= params.compiled_width
    return fits and (graph.density < params.sparse or not values.counts_only_patients)


def load(module: str, clock: Clock) -> ModuleType:
    """Import a module of this package by its short name, which compiles it if need be.

    The first import after an installation takes seconds, so it runs in a thread that a stop does
    not wait for.

    Raises:
        Stopped: The clock stopped first.
    """
    name = f"{__name__}.{module}"
    if name not in _loaded:
        clock.wait_for(partial(importlib.import_module, name), must_finish=True)
        _loaded[name] = importlib.import_module(name)
    return _loaded[name]
