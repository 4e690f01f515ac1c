"""A pool with more altruists or pairs, who are generated to be like its own people."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from random import Random
from typing import TypeVar

from kepfair.errors import InputError
from kepfair.pool.blood import SUBGROUP, can_give
from kepfair.pool.centres import as_altruist
from kepfair.pool.generator import MAX_PAIRS, POPULATION_GROUPS, POPULATION_PRA, between, pick
from kepfair.pool.likelihood import Likelihood, dice, may_give, require_seed
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.pool.own_donors import (
    AGREES,
    best_own_transplants,
    giving_to_own,
    is_agreement,
    not_giving_to_own,
)

_Person = TypeVar("_Person", Donor, Patient)


def with_newcomers(
    pool: Pool,
    *,
    altruists: int = 0,
    pairs: int = 0,
    compatible_pairs: int = 0,
    seed: int = 0,
    places: Collection[str] = (),
) -> Pool:
    """Return the pool with so many more generated people. All that it had stays as it is.

    - An altruist has the details of one of the pool's donors, and the population's blood groups.
      In the columns of `places`, such as the country, they have the values of that donor's patient.
    - A pair has the details of one of its incompatible pairs.
    - A compatible pair has such details too, but the population's blood groups and PRA. They agree
      to take part, and only a policy with `compatible_pairs` tells them from the others.

    Their compatibilities and scores are drawn as `Likelihood` says, and never from typings. So one
    seed is one possible outcome: take several, and give an interval. With the same seed, a larger
    number has all the people and compatibilities of a smaller one.

    Raises:
        InputError: A number is out of range, or the pool has nobody to go by.
    """
    counts = {"altruists": altruists, "pairs": pairs, "compatible pairs": compatible_pairs}
    for noun, count in counts.items():
        if not isinstance(count, int) or not 0 <= count <= MAX_PAIRS:
            raise InputError(f"A pool cannot get {count} more {noun}. Give 0 to {MAX_PAIRS:,}.")
    require_seed(seed)
    if not any(counts.values()):
        return pool
    new = _Newcomers(pool, seed, places)
    for add, count in zip(
        (new.altruist, new.pair, new.compatible_pair), counts.values(), strict=True
    ):
        for number in range(1, count + 1):
            add(number)
    return new.joined()


class _Newcomers:
    def __init__(self, pool: Pool, seed: int, places: Collection[str]) -> None:
        self._places = places
        self._pool, self._seed, self._likelihood = pool, seed, Likelihood(pool)
        self._patients: list[Patient] = []
        self._donors: list[Donor] = []
        # For each patient, the one of the pool whose record says how many donors suit them.
        self._like = {name: name for name in pool.patient_by_id}
        compatible = best_own_transplants(pool)
        self._incompatible = [p for p in pool.patients if p.id not in compatible]
        self._prefix = "new-"
        while any(n.startswith(self._prefix) for n in (*pool.patient_by_id, *pool.donor_by_id)):
            self._prefix += "new-"

    def altruist(self, number: int) -> None:
        random = dice(self._seed, name := f"{self._prefix}A{number}")
        model = as_altruist(self._pool, _one_of(self._pool.donors, random), self._places)
        self._donors.append(_donor(model, name, None, pick(POPULATION_GROUPS, random)))

    def pair(self, number: int) -> None:
        if not self._incompatible:
            raise InputError("The pool has no incompatible pair for more pairs to be like.")
        random = dice(self._seed, name := f"{self._prefix}P{number}")
        model = _one_of(self._incompatible, random)
        own = (donor for donor in self._pool.donors if donor.patient == model.id)
        self._patients.append(replace(model, id=name))
        self._donors += (replace(d, id=f"{name}-D{k}", patient=name) for k, d in enumerate(own, 1))
        self._like[name] = model.id

    def compatible_pair(self, number: int) -> None:
        random = dice(self._seed, name := f"{self._prefix}C{number}")
        model, giver = _one_of(self._pool.patients, random), _one_of(self._pool.donors, random)
        group, given, pra = _compatible_details(random)
        details = {key: cell for key, cell in model.attributes.items() if not is_agreement(key)}
        self._patients.append(
            Patient(
                name,
                model.blood_group and group,
                None if model.pra is None else pra,
                {**details, AGREES: "yes"},
            )
        )
        donor = _donor(giver, f"{name}-D1", name, given)
        self._donors.append(giving_to_own(donor, self._likelihood.score(None, random)))

    def joined(self) -> Pool:
        pool = self._pool
        patients, donors = [*pool.patients, *self._patients], [*pool.donors, *self._donors]
        drawn = (
            self._likelihood.drawn(donor, patient, self._like.get(patient.id), self._seed)
            for donor in donors
            for patient in (self._patients if donor.id in pool.donor_by_id else patients)
            if donor.patient != patient.id and may_give(donor, patient)
        )
        return Pool(patients, donors, [*pool.compatibilities, *filter(None, drawn)])


def _compatible_details(random: Random) -> tuple[str, str, float]:
    """The blood groups of a patient and of a donor who can give to them, and the patient's PRA."""
    while True:
        group, given = pick(POPULATION_GROUPS, random), pick(POPULATION_GROUPS, random)
        pra = pick(POPULATION_PRA, random)
        if can_give(given, group) and 100 * random.random() >= pra:
            return group, given, pra


def _donor(model: Donor, name: str, patient: str | None, group: str) -> Donor:
    """A donor with the model's details. They have a blood group only if the model has."""
    facts = {
        key: it for key, it in not_giving_to_own(model).matching_facts.items() if key != SUBGROUP
    }
    return Donor(name, patient, model.blood_group and group, model.attributes, facts)


def _one_of(people: Sequence[_Person], random: Random) -> _Person:
    return people[between(0, len(people) - 1, random)]
