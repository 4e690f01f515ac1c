"""The rows of a comparison: each concept under the shared settings, the presets, and what-ifs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from kepfair.charts.comparator import CURRENT_RULE
from kepfair.dashboard.components.scenarios import samples_of, scenario_label, scenario_task
from kepfair.dashboard.jobs.solving import policy_tasks
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.member_settings import AVERAGE, MEMBER_SETTINGS
from kepfair.fairness.policy import Policy, current_policy, without_guarantees
from kepfair.fairness.presets import OVER_TIME, PRESETS, Preset
from kepfair.lottery.comparison import Comparison, is_one_plan
from kepfair.lottery.recount import FAILURE_SETTINGS, with_failures
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.state import WhatIf
from kepfair.reports.labels import best_plan_words
from kepfair.reports.policy_words import (
    SCHEME_LABELS,
    policy_title,
    policy_words,
    priority_words,
    rule_name,
)
from kepfair.reports.what_if_words import what_if_changes

_LONG_TERM = "It is meant for the long term, so one round may understate what it gives."
# What a preset or the current rule takes from the shared settings, unless it has its own.
_KEPT = (
    *("max_cycle", "max_chain", "priority", "must_match", "ruled_out", "floors", "current"),
    *("compatible_pairs", "better_by", *MEMBER_SETTINGS),
)


@dataclass(frozen=True)
class Option:
    """A row. Its `aside` is a line under its name, and its `words` say more and name no patient.

    A `further` one is shown on request.
    """

    name: str
    aside: str
    words: str
    pool: Pool
    policy: Policy
    has_own_settings: bool = False
    further: bool = False
    scenario: WhatIf | None = None
    # A what-if with additions is solved on these in place of its pool, or has this refusal.
    samples: Sequence[Pool] = ()
    refusal: InputError | None = None
    caveat: str = ""

    @property
    def is_preset(self) -> bool:
        return self.has_own_settings and self.scenario is None

    @property
    def public_name(self) -> str:
        """A what-if's own name is the user's text, which may name a patient."""
        return f"What if: {self.aside}" if self.scenario else self.name


def options_to_solve(session: Session) -> dict[str, Option]:
    """By the label that charts and Excel use, in the order of the rows."""
    pool, shared = session.pool, session.policy
    tasks = policy_tasks(pool, shared, list(CONCEPTS))
    options = {label: _concept(pool, policy, shared) for label, (_, policy) in tasks.items()}
    for preset in PRESETS.values():
        option = _preset(pool, preset, shared)
        if preset.rule != shared.current or option.policy.concept != BASELINE.name:
            options[preset.title] = option
    what_ifs = session.programme.state.what_ifs
    return options | {scenario_label(s): _what_if(session, s) for s in what_ifs}


def numbered(options: Mapping[str, Option], comparison: Comparison) -> dict[str, int]:
    """The number of each policy that the page opens on. The comparator is 1."""
    usual = (k for k, option in options.items() if not (option.further or option.scenario))
    return {k: n for n, k in enumerate((k for k in usual if k in comparison.outcomes), 1)}


def candidates(
    options: Mapping[str, Option], comparison: Comparison, in_use: Policy
) -> dict[str, str]:
    """The names of the policies that can be suggested. The one in use is first, to win a tie."""
    _, *labels = numbered(options, comparison)
    return {k: options[k].name for k in sorted(labels, key=lambda k: options[k].policy != in_use)}


def comparator_option(pool: Pool, shared: Policy) -> dict[str, Option]:
    """The row of the current rule, or else of the baseline. Its plan comes with every lottery."""
    if shared.current is None or (rule := current_policy(shared)) is None:
        one_plan = replace(shared, concept=BASELINE.name, scheme="", even_ties=False, floors=())
        if one_plan.no_member_loses == AVERAGE:
            one_plan = replace(one_plan, no_member_loses=None)
        return {BASELINE.title: _concept(pool, one_plan, shared)}
    fields = {
        name: getattr(rule, name) for name in ("criteria", "points", "max_cycle", "max_chain")
    }
    without = policy_words(replace(shared, current=None))
    words = " ".join(sentence for sentence in policy_words(shared) if sentence not in without)
    name = rule_name(shared.current)
    aside = f"The one plan that the {name} picks"
    policy = without_guarantees(_own_rule(shared, fields))
    return {CURRENT_RULE: Option(CURRENT_RULE, aside, words, pool, policy, has_own_settings=True)}


def _concept(pool: Pool, policy: Policy, shared: Policy) -> Option:
    concept = CONCEPTS[policy.concept]
    if concept.is_baseline:
        name = concept.label + (" (baseline)" if is_one_plan(policy) else ", by lottery")
        return Option(name, _baseline_words(policy), _aims(policy), pool, policy)
    is_usual = policy == replace(policy, scheme="")
    name = concept.label + f": {SCHEME_LABELS[policy.scheme].lower()}" * (not is_usual)
    further = not is_usual and policy != shared
    aside = f"{concept.aim} {_priority(policy)}" if concept.uses_priority else concept.aim
    return Option(name, aside, _aims(policy), pool, policy, further=further)


def _preset(pool: Pool, preset: Preset, shared: Policy) -> Option:
    policy = _own_rule(shared, dict(preset.fields))
    kind = "picks one plan" if is_one_plan(policy) else "draws a plan by lottery"
    aside, words = f"A ready-made rule that {kind}", f"This rule {kind}. {preset.words}"
    caveat = _LONG_TERM * (preset is OVER_TIME)
    return Option(preset.title, aside, words, pool, policy, has_own_settings=True, caveat=caveat)


def _own_rule(shared: Policy, fields: dict[str, Any]) -> Policy:
    """A whole rule under this round's facts. It picks one plan, unless it names a concept."""
    kept = {name: getattr(shared, name) for name in _KEPT}
    policy = Policy(**{"concept": BASELINE.name, **kept, **fields})
    return policy if fields.keys() & FAILURE_SETTINGS else with_failures(policy, shared)


def _what_if(session: Session, scenario: WhatIf) -> Option:
    rest, policy = scenario_task(session, scenario)
    aside = what_if_changes(scenario, session.pool, session.policy)
    words = f"The policy in use, with these changes: {aside}. {_aims(policy)}"
    name = scenario_label(scenario)
    option = Option(name, aside, words, rest, policy, has_own_settings=True, scenario=scenario)
    if not scenario.additions:
        return option
    try:
        samples = samples_of(session, scenario)
    except InputError as error:
        return replace(option, refusal=error)
    return replace(option, samples=samples.pools, caveat=samples.caveat)


def _baseline_words(policy: Policy) -> str:
    kind = "One plan" if is_one_plan(policy) else "A lottery"
    limit = (
        " that the minimums for groups allow"
        if policy.floors
        else " that lets no centre or country lose on average"
    )
    return f"{kind} with {best_plan_words(policy)}" + limit * bool(policy.binds_average)


def _priority(policy: Policy) -> str:
    if named := policy.priority.patients:
        return f"Priority goes to {counted(len(named), 'named patient')}."
    return priority_words(policy.priority)


def _aims(policy: Policy) -> str:
    concept = CONCEPTS[policy.concept]
    if concept.is_baseline:
        words = _baseline_words(policy)
        return f"This is {words[0].lower()}{words[1:]}."
    weighing = (
        "Transplants only decide between equally fair lotteries"
        if policy.scheme == "single"
        else "That is weighed against the number of transplants"
    )
    sentences = [
        f"It {concept.aim[0].lower()}{concept.aim[1:]}",
        *[_priority(policy)] * concept.uses_priority,
        weighing,
    ]
    return f"{' '.join(sentences)} (research name: {policy_title(policy)})."
