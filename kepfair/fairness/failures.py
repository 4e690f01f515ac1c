"""Transplants that fail: each patient's chance that a planned one goes ahead.

A transplant fails its crossmatch, and a pair or an altruist withdraws, each independently. A cycle
goes ahead only whole, and a chain up to its first failure.
"""

from functools import cached_property

import numpy as np

from kepfair.errors import InputError
from kepfair.fairness.checks import some
from kepfair.fairness.exchange_table import NOBODY, ExchangeTable, People
from kepfair.fairness.policy import BY_PRA, Policy
from kepfair.fairness.program import Array
from kepfair.fairness.recourse import InternalRecourse


class Failures:
    def __init__(self, people: People, policy: Policy) -> None:
        self._people, self._policy = people, policy
        self.stays = 1 - policy.dropout
        self.passes = np.append(1 - self._rates(), 1.0)

    @cached_property
    def survival(self) -> Array:
        """For each patient, the chance that their pair stays and their crossmatch passes."""
        return np.append(self.stays * self.passes[:-1], 1.0)

    def forecast(self, table: ExchangeTable) -> tuple[Array, Array]:
        """The chance of each of the table's `patients`, and each exchange's expected score."""
        steps = self.survival[table.patients]
        reach = self.stays if table.reach is None else table.reach[:, None]
        in_chain, in_cycle = reach * steps.cumprod(axis=1), steps.prod(axis=1, keepdims=True)
        chances = np.where(table.is_chain[:, None], in_chain, in_cycle) * (table.patients != NOBODY)
        scores = (chances * table.scores).sum(axis=1)
        if self._policy.has_recourse and len(chances):
            self._recourse.revise(table, chances, scores)
        return chances, scores

    @cached_property
    def _recourse(self) -> InternalRecourse:
        return InternalRecourse(self._people, self._policy, self.passes, self.stays)

    def _rates(self) -> Array:
        policy, patients = self._policy, self._people.pool.patients
        if policy.failure != BY_PRA:
            return np.full(len(patients), policy.failure)
        if lacking := [p.id for p in patients if p.pra is None and p.id in self._people.matchable]:
            raise InputError(
                f"Failures by PRA need each matchable patient's PRA, and there is none for "
                f"{some(lacking, 'patient')}. Add it, or give one rate of failure for everybody."
            )
        starts, rates = np.array(policy.failure_bands).T
        # A PRA that was stored as a fraction can fall a hair short of its band.
        pra = np.round([patient.pra or 0.0 for patient in patients], 9)
        return rates[np.searchsorted(starts, pra, side="right") - 1]
