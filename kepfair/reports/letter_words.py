"""What a letter tells one patient: their chance, why it is so, and what would raise it.

Other people are only ever counted here, and never named.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from kepfair.fairness.compatible_pairs import without_declined
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.audit import usable_pool
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.reach import NO_DONOR, NO_EXCHANGE
from kepfair.pool.remedies import remedies

# From this PRA on, a letter names antibodies as a reason why few donors suit.
_SENSITISED = 50
_AIMS = {
    "utilitarian": "looks only for the best overall result, and does not share out the chances",
    "if": "aims to make patients' chances as alike as possible",
    "rawls": "aims to raise the chance of the patient who is worst off",
    "aristotle": "aims to raise the chances of the patients who have priority",
    "nash": "aims to give a chance to everybody who can be matched, and favours those with the "
    "lowest chances",
    "leximin": "raises the lowest chance as far as it can, then the next lowest, and so on",
}
_ANOTHER_DONOR = (
    "Another willing donor of your own, even one who cannot give to you. Only one of your donors "
    "would ever give."
)


def in_100(chance: float) -> str:
    """A chance as a patient reads it. It is never rounded to none, nor to a certainty."""
    if chance in (0, 1):
        return f"{100 * chance:.0f} in 100"
    if chance < 0.01:
        return "less than 1 in 100"
    return "more than 99 in 100" if chance > 0.99 else f"about {round(100 * chance)} in 100"


def dots(chance: float) -> int:
    """How many of a picture's 100 dots stand for a chance, likewise."""
    return round(100 * chance) if chance in (0, 1) else min(max(round(100 * chance), 1), 99)


@dataclass(frozen=True)
class Explainer:
    """Explains the chances of a lottery's patients, from the pool that it was solved on."""

    solution: Solution
    pool: Pool

    def reasons(self, patient: str, matched: float) -> list[str]:
        """Why this patient has the chance `matched` of being in the drawn plan."""
        return [*self._donors(patient), *self._place(patient, matched), *self._policy(patient)]

    def helps(self, patient: str) -> list[str]:
        """What would give this patient more possible exchanges, or a better place among them."""
        person, policy = self.pool.patient_by_id[patient], self.solution.policy
        helps = [*self._within_the_pool(patient)]
        if (person.pra or 0) >= _SENSITISED:
            helps.append("A review of your antibodies, if it shows that more donors are safe.")
        if person.blood_group not in (None, "AB"):
            helps.append("Accepting a donor of another blood group, if that is safe for you.")
        if policy.claims and CONCEPTS[policy.concept].claims_formula and self._counts(patient):
            helps.append(f"A higher figure for “{policy.claims}”, compared with other patients.")
        return helps

    def _counts(self, patient: str) -> bool:
        return patient in self.solution.chances

    @cached_property
    def _usable(self) -> Pool:
        policy = self.solution.policy
        return usable_pool(without_declined(self.pool, policy), policy)

    @cached_property
    def _givers(self) -> dict[str, set[str]]:
        """By patient, the donors who can give to them."""
        givers = defaultdict(set)
        for transplant in self._usable.compatibilities:
            givers[transplant.patient].add(transplant.donor)
        return dict(givers)

    def _donors(self, patient: str) -> Iterator[str]:
        person, suitable = self.pool.patient_by_id[patient], self._givers.get(patient, set())
        own = {donor.id for donor in self.pool.donors if donor.patient == patient}
        others = counted(len(self.pool.donors) - len(own), "other donor")
        better = " a kidney that you would accept" * (patient in self.solution.compatible_pairs)
        verb = f"can give you{better}" if better else "can give to you"
        yield f"Of the {others} in this round, {len(suitable) or 'none'} {verb}."
        if suitable:
            rivals = sum(bool(suitable & theirs) for theirs in self._givers.values()) - 1
            if rivals:
                whom = "That donor" if len(suitable) == 1 else "Those donors"
                yield f"{whom} could instead give to {counted(rivals, 'other patient')}."
        if (person.pra or 0) >= _SENSITISED:
            yield f"You have antibodies against about {person.pra:g}% of all donors (your PRA)."
        if person.blood_group == "O":
            yield "Your blood group is O, which usually needs a donor of group O."
        served = sum(bool(own & theirs) for theirs in self._givers.values())
        whose = "Your own donor" + "s" * (len(own) > 1)
        whom = counted(served, "other patient") if served else "nobody else"
        yield f"{whose} can give to {whom}."

    def _place(self, patient: str, matched: float) -> Iterator[str]:
        reason = self.solution.unmatchable.get(patient)
        if reason == NO_EXCHANGE:
            yield "No swap or chain of the length that the programme allows can include you."
        elif reason not in (None, NO_DONOR):
            yield "An exchange could include you, but the programme's rules allow no plan with it."
        elif self._counts(patient) and not matched:
            can = "could" if self.solution.status == "optimal" else "might"
            yield f"A plan {can} include you, but this lottery has no such plan."
        if patient in self.solution.policy.must_match:
            yield "The programme requires that every plan includes you."

    def _policy(self, patient: str) -> Iterator[str]:
        if not self._counts(patient):
            return
        solution, policy = self.solution, self.solution.policy
        concept = CONCEPTS[policy.concept]
        weighs = " It weighs that against the best overall result." * (policy.scheme != "single")
        yield f"The programme's policy {_AIMS[policy.concept]}.{weighs}"
        if concept.uses_priority:
            has = (solution.priority or {}).get(patient)
            yield f"You {'have' if has else 'do not have'} priority under this policy."
        if solution.claims and concept.claims_formula:
            yield (
                f"The policy gives more weight to patients by “{policy.claims}”. Your weight is "
                f"{solution.claims[patient]:.2g} times the average."
            )
        if policy.binds_average or policy.has_member_quotas:
            yield "The lottery also keeps to agreed numbers of transplants for groups or centres."
        if solution.status != "optimal":
            yield "The search for the best lottery did not finish, so this is the best one found."
        average = in_100(round(fmean(solution.planned_chances.values()), 9))
        yield f"Among those who can be matched, the average chance of a match is {average}."

    def _within_the_pool(self, patient: str) -> Iterator[str]:
        policy, reason = self.solution.policy, self.solution.unmatchable.get(patient)
        if reason in (NO_DONOR, NO_EXCHANGE):
            found = remedies(self._usable, [patient], policy.max_cycle, policy.max_chain)
            if remedy := found.get(patient):
                if remedy.cycle_cap:
                    yield f"The programme allowing swaps among {remedy.cycle_cap} pairs."
                if remedy.chain_cap:
                    length = counted(remedy.chain_cap, "patient")
                    yield f"The programme allowing chains of {length}."
        elif reason:
            yield "A change in the programme's rules for which plans are allowed."
        if reason != NO_DONOR and policy.max_cycle > 1:
            yield _ANOTHER_DONOR
        altruists = ", or an altruistic donor," * bool(policy.max_chain)
        yield f"A new pair{altruists} joining with a kidney that suits you."
