"""A policy in plain words, for the command line, the dashboard and printed reports."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.criteria import EXPECTED, Criterion
from kepfair.fairness.policy import (
    BY_PRA,
    FAILURE_BANDS,
    LIVING_DONOR_BANDS,
    CurrentRule,
    Policy,
    Priority,
)
from kepfair.fairness.presets import RULES
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.member_words import member_rule_words

CONCEPT_NAMES = {name: concept.title for name, concept in CONCEPTS.items()}
CONCEPT_WORDS = {name: concept.aim for name, concept in CONCEPTS.items()}
SCORE_WORDS = {name: c.score_words for name, c in CONCEPTS.items() if c.score_words}
SCHEME_NAMES = {"single": "Single", "swp": "SWP", "nswp": "NSWP"}
SCHEME_LABELS = {"single": "Fairness first", "swp": "Weighted sum", "nswp": "Balanced"}
SCHEME_WORDS = {
    "single": "Fairness comes first, and transplants only decide between equally fair lotteries.",
    "swp": "It seeks the largest total of the gains in transplants and in fairness.",
    "nswp": "It seeks a good share of both transplants and fairness.",
}
_PUBLISHED_RATES: dict[Sequence[tuple[float, float]], str] = {
    FAILURE_BANDS: "These are a published study's standard rates, not its living-donor rates.",
    LIVING_DONOR_BANDS: "These are a published study's living-donor rates, not its standard rates.",
}
RULED_OUT, CURRENT, FLOORS = "Ruled out", "Current rule", "Minimums for groups"
_Sentence = tuple[str, str]  # the setting that it is about, and its words
_STOPS = {
    "time_limit": "the time limit stopped the search",
    "cancelled": "the search was cancelled",
    "unproven": "the search ended without a proof",
}


def policy_title(policy: Policy) -> str:
    """The research name, which stored results and exports have as a key. Show `policy_name`."""
    concept = CONCEPTS[policy.concept]
    scheme = f", {SCHEME_NAMES[policy.scheme]}" if concept.has_schemes else ""
    return concept.title + scheme


def policy_name(policy: Policy) -> str:
    """The everyday name, and then the research name."""
    return plain_name(policy_title(policy))


def plain_name(title: str) -> str:
    """The concept, the scheme or both that a title starts with, in everyday words first."""
    labels = {c.title: c.label for c in CONCEPTS.values()}
    labels |= {name: SCHEME_LABELS[scheme] for scheme, name in SCHEME_NAMES.items()}
    parts = title.split(", ")
    if not (known := list(takewhile(labels.__contains__, parts))):
        return title
    everyday = ": ".join([labels[known[0]], *(labels[part].lower() for part in known[1:])])
    return ", ".join([f"{everyday} ({', '.join(known)})", *parts[len(known) :]])


def policy_words(policy: Policy, with_ids: bool = True) -> list[str]:
    """A sentence for each setting that bears on the lottery."""
    return [sentence for _, sentence in _sentences(policy, with_ids)]


def setting_words(policy: Policy, with_ids: bool = True) -> dict[str, str]:
    """The same sentences, by the setting that they are about."""
    settings: dict[str, list[str]] = {}
    for subject, sentence in _sentences(policy, with_ids):
        settings.setdefault(subject, []).append(sentence)
    return {subject: " ".join(sentences) for subject, sentences in settings.items()}


def status_words(solution: Solution, is_checked: bool = True) -> str:
    """`is_checked` is false for a lottery whose status is only what its file says."""
    if solution.status == "optimal" and not is_checked:
        return (
            "The lottery file says that it is the best for this policy. That has not been checked "
            "here. The command `kepfair verify --pool --optimal` checks it."
        )
    if solution.status == "optimal":
        return "The lottery is proven best for this policy."
    why = _STOPS[solution.status]
    return f"The lottery is not proven best: {why}. {accuracy_words(solution)}"


def solver_roles(solution: Solution) -> list[str]:
    """A sentence for each solver that ran, which says what it did."""
    is_fast = solution.method == "fast"
    pricing = "searched all allowed plans for a better one (exact pricing)"
    roles = {
        "HiGHS": "worked out how good a lottery could be, and solved any other linear programs"
        if is_fast
        else "set the plans' probabilities where the problem was linear",
        "CBC": f"{pricing}, through PuLP",
        "HiGHS in place of CBC": pricing,
        "HiGHS after CBC failed": pricing,
        "Clarabel": "set the plans' probabilities where the problem was not linear",
        "MOSEK": "set the plans' probabilities",
    }
    own = ["kepfair's own methods searched for plans and set their probabilities."]
    named = [f"{name} {roles.get(name, 'took part')}." for name in solution.solvers]
    return named + own if is_fast and solution.solvers else named


def under_rules(policy: Policy) -> str:
    """The words that must follow "the most transplants" where rules narrow the plans."""
    is_narrowed = policy.must_match or policy.ruled_out or policy.criteria
    return " under these rules" if is_narrowed or policy.has_member_quotas or policy.barred else ""


def _sentences(policy: Policy, with_ids: bool) -> list[_Sentence]:
    if not with_ids:
        return _without_ids(policy)
    return [
        *_aims(policy),
        ("Longest exchanges", caps_words(policy)),
        *_rules(policy),
        *_programme(policy),
        *(("Centres or countries", sentence) for sentence in member_rule_words(policy)),
    ]


def _without_ids(policy: Policy) -> list[_Sentence]:
    """For a paper that goes beyond those who may see patients' data."""
    named = policy.priority.patients
    words = _sentences(replace(policy, must_match=(), ruled_out=()), with_ids=True)
    if named:
        instead = f"Priority goes to {counted(len(named), 'named patient')}."
        words = [(subject, instead if subject == "Priority" else one) for subject, one in words]
    if policy.must_match:
        patients = counted(len(policy.must_match), "patient")
        words.append(("Must be matched", f"{patients} must be matched."))
    if policy.ruled_out:
        words.append((RULED_OUT, f"Ruled out: {counted(len(policy.ruled_out), 'transplant')}."))
    return words


def _aims(policy: Policy) -> Iterator[_Sentence]:
    concept = CONCEPTS[policy.concept]
    yield "What fair means", f"The policy {concept.aim[0].lower()}{concept.aim[1:]}"
    if concept.uses_priority:
        yield "Priority", priority_words(policy.priority)
    if not concept.is_baseline:
        yield "Fairness against transplants", SCHEME_WORDS[policy.scheme]
    if policy.scheme != "single":
        transplants, fairness = policy.weights
        yield (
            "Fairness against transplants",
            f"Transplants have weight {transplants:g} and fairness has weight {fairness:g}.",
        )
    if policy.utility == "score":
        yield "Score", "Transplants count by their score, not by their number."


def priority_words(priority: Priority) -> str:
    if priority.patients:
        return f"These patients have priority: {', '.join(priority.patients)}."
    if priority.blood_group:
        return f"Patients of blood group {priority.blood_group} have priority."
    if priority.column:
        return f"Each patient has priority in proportion to their {priority.column}."
    return f"Patients with a PRA of {priority.pra:g}% or more have priority."


def caps_words(policy: Policy | CurrentRule) -> str:
    cycles = f"A cycle has at most {policy.max_cycle} patients"
    chains = f"a chain has at most {counted(policy.max_chain, 'patient')}"
    return (
        f"{cycles if policy.max_cycle > 1 else 'There are no cycles'}, and "
        f"{chains if policy.max_chain else 'there are no chains'}."
    )


def criterion_words(criterion: Criterion) -> str:
    label = criterion.measure.label
    within = f", to within {criterion.tolerance:g}{'%' * criterion.percent}"
    return label[0].lower() + label[1:] + within * bool(criterion.tolerance)


def rule_name(rule: CurrentRule) -> str:
    return next((p.title for p in RULES.values() if p.rule == rule), "current rule")


def comparator_name(policy: Policy) -> str:
    """What costs and gains are told against, with its article."""
    return "the plan with the most transplants" if policy.current is None else "the current rule"


def _programme(policy: Policy) -> Iterator[_Sentence]:
    if policy.points:
        lines = counted(len(policy.points), "line")
        yield "Points", f"Each transplant's score is its points, from a table of {lines}."
    if policy.criteria:
        yield (
            "Criteria for the lottery",
            f"Only the plans with {_ranked(policy.criteria)} are allowed.",
        )
    if policy.utility == "score" and any(c.measure is EXPECTED for c in policy.criteria):
        yield (
            "Criteria for the lottery",
            "What counts is the score after failures, so the best plan may not have the most "
            "transplants.",
        )
    yield from (
        ("Criteria for the lottery", s) for s in _modelled_on(CurrentRule.of(policy), "This rule")
    )
    yield from (("Failures", sentence) for sentence in _failures(policy))
    if policy.compatible_pairs:
        better = f"at least {policy.better_by:g} more" if policy.better_by else "more"
        condition = (
            f"A compatible pair takes part only for a kidney that scores {better} than their own "
            "donor's. If the pool has no scores, they take part if they agree."
        )
        yield "Compatible pairs", condition
        yield (
            "Compatible pairs",
            "Compatible pairs are not counted in the figures for transplants or for fairness.",
        )
    if policy.claims:
        yield (
            "Extra weight",
            f"Patients are given weight in proportion to their {policy.claims}.",
        )
    if (rule := policy.current) is not None:
        points = ", scored by its own points" * bool(rule.points)
        picks = _ranked(rule.criteria) if rule.criteria else "the most transplants"
        caps = caps_words(rule)
        yield CURRENT, f"The current rule takes one plan with {picks}{points}."
        yield CURRENT, f"Under it, {caps[0].lower()}{caps[1:]}"
        yield from ((CURRENT, s) for s in _modelled_on(rule, "The current rule"))


def _ranked(criteria: Sequence[Criterion]) -> str:
    return "; then ".join(f"the {criterion_words(criterion)}" for criterion in criteria)


def _modelled_on(rule: CurrentRule, subject: str) -> Iterator[str]:
    for preset in RULES.values():
        own = preset.rule
        is_start = [c.name for c in rule.criteria] == [c.name for c in own.criteria]
        if rule.points == own.points and (is_start or own.points):
            yield subject + preset.words.removeprefix("It")


def _failures(policy: Policy) -> Iterator[str]:
    if policy.failure == BY_PRA:
        bands = ", ".join(f"{100 * r:g}% from a PRA of {s:g}%" for s, r in policy.failure_bands)
        yield f"A planned transplant fails its crossmatch with a chance of {bands}."
        if source := _PUBLISHED_RATES.get(tuple(policy.failure_bands)):
            yield source
    elif isinstance(policy.failure, float) and policy.failure:
        yield f"A planned transplant fails its crossmatch {100 * policy.failure:g}% of the time."
    if policy.dropout:
        yield f"Each pair and each altruist withdraws with a chance of {100 * policy.dropout:g}%."
    if policy.has_recourse:
        yield "An exchange that fails is replaced by the best one left among the same people."
    if policy.can_fail:
        yield "The figures count only the transplants that go ahead."


def _rules(policy: Policy) -> Iterator[_Sentence]:
    if policy.max_loss == 0:
        yield "Loss limit", f"Every plan has the most transplants possible{under_rules(policy)}."
    elif policy.max_loss:
        fewer = counted(policy.max_loss, "transplant")
        yield (
            "Loss limit",
            f"No plan gives up more than {fewer} against the most possible{under_rules(policy)}.",
        )
    if policy.maximal:
        yield (
            TERMS["maximal"].name,
            "No plan leaves out a cycle or chain that could be added, or stops a chain early.",
        )
    if policy.even_ties:
        yield TERMS["even ties"].name, TERMS["even ties"].meaning
    if policy.must_match:
        yield (
            "Must be matched",
            f"Every plan matches these patients: {', '.join(policy.must_match)}.",
        )
    if policy.ruled_out:
        gifts = "; ".join(f"donor {donor} to patient {to}" for donor, to in policy.ruled_out)
        yield RULED_OUT, f"These transplants are ruled out: {gifts}."
    for floor in policy.floors:
        group = f"{floor.attribute.replace('_', ' ')} {floor.value}"
        least = f"{floor.transplants:g} transplant{'s' * (floor.transplants != 1)}"
        yield FLOORS, f"The patients of {group} get at least {least} on average."
