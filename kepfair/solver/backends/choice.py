"""Choosing who solves the masters: MOSEK where it is licensed, and open solvers otherwise."""

import logging
import os
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from kepfair.errors import InputError, SolverError

MASTERS = ("auto", "mosek", "open")
# How a result names HiGHS where CBC could not start, and where it started and then failed.
CBC_STAND_IN = "HiGHS in place of CBC"
CBC_FAILED = "HiGHS after CBC failed"
_NOT_INSTALLED = "it is not installed"
_LINEAR_ONLY = "MOSEK's licence covers only linear problems."
_GO_ON = "use --master open, which gives an equally good lottery"
# By a part of MOSEK's code. The first that fits counts.
_MOSEK_CAUSES = {
    "missing_license_file": "it found no licence file",
    "license_expired": "its licence has expired",
    "license_version": "its licence is for another version",
    "license_max": "all its licences are in use",
    "license_server": "its licence server cannot be used",
    "license_cannot_connect": "its licence server cannot be reached",
    "hostid": "its licence is for another machine",
    "license": "its licence does not allow this",
    "flexlm": "its licence cannot be read",
}

logger = logging.getLogger(__name__)


@dataclass
class Masters:
    """The choice of a solver for each kind of master problem.

    Attributes:
        linear: The CVXPY solver for linear masters, or None for the open one.
        conic: The same for masters with logarithms, squares or cones.
        is_required: Whether the user asked for the solver by name, so that no other may stand in.
        warnings: A sentence for each time that open solvers stood in, for the result's notes.
    """

    linear: str | None = None
    conic: str | None = None
    is_required: bool = False
    warnings: list[str] = field(default_factory=list)

    def solver(self, is_linear: bool) -> str | None:
        """The solver for one master, or None for the open one."""
        name = self.linear if is_linear else self.conic
        if name is None and self.is_required:
            raise SolverError(f"{_LINEAR_ONLY} This policy needs more. To go on, {_GO_ON}.")
        return name

    def give_up(self, name: str, failure: str) -> None:
        """Leave all further masters to the open solvers, and keep a word of it for the result."""
        if self.is_required:
            raise SolverError(f"The solver {name} failed ({failure}). To go on, {_GO_ON}.")
        self.linear = self.conic = None
        self.warnings.append(f"{name} failed ({failure}), so open solvers stood in.")
        logger.info(self.warnings[-1])


def choose_masters(master: str) -> Masters:
    """The solvers that a value of `--master` gives on this machine.

    Raises:
        InputError: The value is unknown, or it asks for MOSEK and MOSEK cannot run.
    """
    if master not in MASTERS:
        raise InputError(f"There is no master {master!r}. Choose from {', '.join(MASTERS)}.")
    if master == "open" or (master == "auto" and not _has_licence_file()):
        return Masters()
    linear_refusal, conic_refusal = _refusals()
    if master == "mosek" and linear_refusal:
        raise InputError(f"{_unavailable(linear_refusal)} To go on without it, {_GO_ON}.")
    if linear_refusal:
        warning = f"MOSEK refused to run ({linear_refusal}), so open solvers stood in."
        return Masters(warnings=[warning])
    if conic_refusal and master == "mosek":
        return Masters("MOSEK", is_required=True)
    if conic_refusal:
        # Lottery files hold these words, so their fingerprints depend on them.
        warning = (
            "MOSEK's licence lacks the feature PTON, so it solves only linear masters. "
            "Open solvers stand in for logarithms, squares and cones."
        )
        return Masters("MOSEK", warnings=[warning])
    return Masters("MOSEK", "MOSEK", is_required=master == "mosek")


def mosek_status() -> str:
    """Whether MOSEK can run here, in words."""
    linear_refusal, conic_refusal = _refusals()
    if linear_refusal:
        return _unavailable(linear_refusal)
    return _LINEAR_ONLY if conic_refusal else "MOSEK is installed and licensed."


def mosek_errors() -> tuple[type[Exception], ...]:
    """The exceptions that MOSEK raises, which are not CVXPY's. There are none before its import."""
    mosek = sys.modules.get("mosek")
    return (mosek.MosekException,) if mosek else ()


def error_words(error: Exception) -> str:
    """A solver's error in a few words. MOSEK's code is shown only where we have no words."""
    if not isinstance(error, mosek_errors()) or not hasattr(error, "errno"):
        return str(error)
    code = str(error.errno)
    logger.info("MOSEK's code is %s: %s", code, error)
    causes = (words for part, words in _MOSEK_CAUSES.items() if part in code)
    return next(causes, f"error {int(error.errno)}, {code.removeprefix('rescode.')}")


def _unavailable(refusal: str) -> str:
    if refusal == _NOT_INSTALLED:
        return "MOSEK is not installed. It has no package for Intel Macs."
    return (
        f"MOSEK has no licence here ({refusal}). Trial and academic licences are free at "
        "https://www.mosek.com/license/request/; save yours as mosek/mosek.lic in your home folder."
    )


def _has_licence_file() -> bool:
    default = Path(os.path.expanduser("~"), "mosek", "mosek.lic")
    return bool(os.environ.get("MOSEKLM_LICENSE_FILE")) or default.exists()


def _refusals() -> tuple[str | None, str | None]:
    """Why MOSEK will not solve linear masters, and why not conic ones, which also need PTON.

    It imports without a licence, so only asking for one tells.
    """
    try:
        import mosek
    except (ImportError, OSError):
        return _NOT_INSTALLED, _NOT_INSTALLED

    def refusal(feature: object) -> str | None:
        try:
            _mosek_environment().checkoutlicense(feature)
            # A process that only asks, such as the dashboard's, must not keep a floating token.
            _mosek_environment().checkinall()
        except mosek.Error as error:
            return error_words(error)
        return None

    linear = refusal(mosek.feature.pts)
    return linear, linear or refusal(mosek.feature.pton)


@cache
def _mosek_environment() -> Any:
    """MOSEK's global environment, which is also where CVXPY's tasks run.

    Each environment takes a licence token of its own. With one floating token, a second
    environment would be refused as soon as the first had solved anything.
    """
    import mosek

    return mosek.Env(globalenv=True)
