"""A policy in plain words, for the command line, the dashboard and printed reports."""

from collections.abc import Iterator

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy, Priority
from kepfair.lottery.solution import Solution

CONCEPT_NAMES = {name: concept.title for name, concept in CONCEPTS.items()}
CONCEPT_WORDS = {name: concept.aim for name, concept in CONCEPTS.items()}
SCORE_WORDS = {name: c.score_words for name, c in CONCEPTS.items() if c.score_words}
SCHEME_NAMES = {"single": "Single", "swp": "SWP", "nswp": "NSWP"}
SCHEME_WORDS = {
    "single": "Put fairness first, and let transplants only break ties.",
    "swp": "Balance transplants and fairness by the sum of their gains.",
    "nswp": "Balance transplants and fairness by the product of their gains, so both must gain.",
}
_STOPS = {
    "time_limit": "the time limit stopped the search",
    "cancelled": "the search was cancelled",
    "unproven": "the search did not close the gap",
}


def policy_title(policy: Policy) -> str:
    """The concept and, where it has a choice of them, the scheme."""
    concept = CONCEPTS[policy.concept]
    scheme = f", {SCHEME_NAMES[policy.scheme]}" if concept.has_schemes else ""
    return concept.title + scheme


def policy_words(policy: Policy) -> list[str]:
    """A sentence for each setting that bears on the lottery."""
    return [*_aims(policy), _caps(policy), *_rules(policy)]


def status_words(solution: Solution) -> str:
    if solution.status == "optimal":
        return "The lottery is proven optimal for this policy."
    gap = (
        "" if solution.gap is None else f" Its gap to the best bound is {100 * solution.gap:.2g}%."
    )
    return f"The lottery is not proven optimal: {_STOPS[solution.status]}.{gap}"


def solver_roles(solution: Solution) -> list[str]:
    """A sentence for each solver that ran, which says what it did."""
    is_fast = solution.method == "fast"
    pricing = "searched all allowed plans for a better one (exact pricing)"
    roles = {
        "HiGHS": "solved the linear programs that bound every lottery, and any master left to it"
        if is_fast
        else "set the plans' probabilities in the linear masters",
        "CBC": f"{pricing}, through PuLP",
        "HiGHS in place of CBC": pricing,
        "Clarabel": "set the plans' probabilities in the masters with logarithms, squares or cones",
        "MOSEK": "set the plans' probabilities (the master)",
    }
    own = ["kepfair's own searches found plans, and its least squares set their probabilities."]
    named = [f"{name} {roles.get(name, 'took part')}." for name in solution.solvers]
    return named + own if is_fast and solution.solvers else named


def under_rules(policy: Policy) -> str:
    """The words that must follow "the most transplants" where rules narrow the plans."""
    return " under these rules" if policy.must_match or policy.ruled_out else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _aims(policy: Policy) -> Iterator[str]:
    concept = CONCEPTS[policy.concept]
    yield concept.aim
    if concept.uses_priority:
        yield priority_words(policy.priority)
    if not concept.is_baseline:
        yield SCHEME_WORDS[policy.scheme]
    if policy.scheme != "single":
        transplants, fairness = policy.weights
        yield f"Transplants have weight {transplants:g} and fairness has weight {fairness:g}."
    if policy.utility == "score":
        yield "Transplants count by their score, not by their number."


def priority_words(priority: Priority) -> str:
    if priority.patients:
        return f"These patients have priority: {', '.join(priority.patients)}."
    if priority.blood_group:
        return f"Patients of blood group {priority.blood_group} have priority."
    if priority.column:
        return f"Each patient has priority in proportion to their {priority.column}."
    return f"Patients with a PRA of {priority.pra:g}% or more have priority."


def _caps(policy: Policy) -> str:
    cycles = f"A cycle has at most {policy.max_cycle} patients"
    chains = f"a chain has at most {counted(policy.max_chain, 'patient')}"
    return (
        f"{cycles if policy.max_cycle > 1 else 'There are no cycles'}, and "
        f"{chains if policy.max_chain else 'there are no chains'}."
    )


def _rules(policy: Policy) -> Iterator[str]:
    if policy.max_loss == 0:
        yield f"Every plan has the most transplants possible{under_rules(policy)}."
    elif policy.max_loss:
        fewer = counted(policy.max_loss, "transplant")
        yield f"Every plan has at most {fewer} fewer than the most possible{under_rules(policy)}."
    if policy.maximal:
        yield "No plan leaves out a cycle or chain that could be added, or stops a chain early."
    if policy.even_ties:
        yield "Among equally good lotteries, take the one with the most even chances."
    if policy.must_match:
        yield f"Every plan matches these patients: {', '.join(policy.must_match)}."
    if policy.ruled_out:
        gifts = "; ".join(f"donor {donor} to patient {to}" for donor, to in policy.ruled_out)
        yield f"These transplants are ruled out: {gifts}."
    for floor in policy.floors:
        yield f"The lottery gives {floor}."
