"""Choosing who solves the masters: MOSEK where it is licensed, and open solvers otherwise."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kepfair.errors import InputError
from kepfair.fairness.program import Program
from kepfair.solver.backend import Backend
from kepfair.solver.clock import Clock
from kepfair.solver.piecewise import simplex

MASTERS = ("auto", "mosek", "open")


@dataclass(frozen=True)
class Masters:
    """The CVXPY solver for each kind of master, or None for the open default."""

    linear: str | None = None
    conic: str | None = None
    warning: str | None = None

    def solver(self, is_linear: bool) -> str | None:
        return self.linear if is_linear else self.conic

    def backend(self, program: Program, clock: Clock, tolerance: float) -> Backend:
        name = self.solver(program.is_linear)
        if name is None:
            return simplex(program, np.ones(1), np.ones(1), clock, tolerance)
        from kepfair.solver.conic import Conic  # CVXPY takes seconds to import.

        return Conic(program, clock, name)


def choose_masters(master: str) -> Masters:
    if master not in MASTERS:
        raise InputError(f"There is no master {master!r}. Choose from {', '.join(MASTERS)}.")
    if master == "open" or (master == "auto" and not _has_licence_file()):
        return Masters()
    refusal = _mosek_refusal()
    if refusal is None:
        return Masters("MOSEK" if master == "mosek" else None, "MOSEK")
    if master == "auto":
        return Masters(warning=f"MOSEK refused its licence ({refusal}), so open solvers stood in.")
    raise InputError(
        f"MOSEK has no licence here ({refusal}). Trial and academic licences are free at "
        "https://www.mosek.com/license/request/; save yours as mosek/mosek.lic in your home "
        "folder. To go on without one, use --master open, which gives the same optimal values."
    )


def _has_licence_file() -> bool:
    default = Path(os.path.expanduser("~"), "mosek", "mosek.lic")
    return bool(os.environ.get("MOSEKLM_LICENSE_FILE")) or default.exists()


def _mosek_refusal() -> str | None:
    """Why MOSEK will not run. It imports without a licence, so only asking for one tells."""
    try:
        import mosek
    except ImportError:
        return "the mosek package is not installed"
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        return str(error.errno).removeprefix("rescode.")
    return None
