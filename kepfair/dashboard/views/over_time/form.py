"""The form for a new simulation."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from kepfair.dashboard.components.scenarios import scenario_tasks
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.over_time import fields
from kepfair.dashboard.views.over_time.designs import INTERVALS, designs_form, interval_label
from kepfair.dashboard.views.over_time.sources import Source, source_form
from kepfair.fairness.concepts import BASELINE, CONCEPTS, DEFAULT
from kepfair.fairness.policy import Policy, Priority, current_policy, recommended
from kepfair.fairness.presets import OVER_TIME, RULES, preset
from kepfair.reports.design_words import named_options
from kepfair.reports.policy_names import short_name
from kepfair.simulation.design import (
    QUARTER,
    ROUNDS_A_YEAR,
    USUAL_YEARS,
    Design,
    compounded,
    in_all,
    quarters_in,
)
from kepfair.simulation.generator import Programme, require_pairs, usual_programme
from kepfair.simulation.option import Option
from kepfair.simulation.replay import Rounds
from kepfair.simulation.standard import standard_changes
from kepfair.study.histories import Histories
from kepfair.study.simulation import Simulation

_USUAL_HISTORIES, _MOST_ON_A_PAGE = 10, 1000
_SCHEME_PAGE = "The Scheme page's policy"


@dataclass(frozen=True)
class Choice:
    """What the form states: the `chosen` simulation, and the one of the `standard` changes."""

    source: Source
    chosen: Simulation
    standard: Simulation | None


def simulation_form(session: Session) -> Choice | None:
    """Draw the form. It is None, or an InputError, while there is nothing that could be run."""
    if (source := source_form(session)) is None:
        return None
    left, right = st.columns(2, gap="large")
    with left:
        name, current = _current(session, source)
        tried = _tried(session, source, current)
    with right:
        count, length = _size(source)
        title = st.text_input("Name", placeholder="Optional", max_chars=80, **fields.kept("Name"))
    changes = None if source.history else st.expander("Changes to the programme")
    with st.expander("How the programme runs"):
        left, right = st.columns(2, gap="large")
        with left:
            arrivals = None if source.history else _arrivals()
            scale = _failure_scale(source)
        with right:
            today = None if source.history else _todays_design()
            rounds = _rounds(int(length) if source.history else None)
            seed = fields.number("First seed", 0, 10**9, 0, 1)
    options: list[tuple[str | None, Option]] = [
        (given, Option(policy, today)) for given, policy in ((name, current), *tried.items())
    ]
    if changes and today:
        with changes:
            options += [(None, option) for option in designs_form(current, today)]
    histories = Histories(
        programme=arrivals.programme(length, source) if arrivals else None,
        files=(source.file,) if source.file else (),
        count=count,
        seed=seed,
        failure_scale=scale,
        notes=source.notes,
    )
    named, title = named_options(options), " ".join(title.split())
    chosen = Simulation.of(title or _usual_name(source, list(named)), named, histories, rounds)
    return Choice(
        source, chosen, _standard(chosen, title or f"{source.name}: what would help most")
    )


def _usual_name(source: Source, names: list[str]) -> str:
    tried = names[1:] or names
    return f"{source.name}: {tried[0]}" + f" and {len(tried) - 1} more" * bool(tried[1:])


def _standard(chosen: Simulation, title: str) -> Simulation | None:
    name, first = next(iter(chosen.options.items()))
    if first.design is None or (programme := chosen.histories.programme) is None:
        return None
    changes = standard_changes(first.policy, first.design, programme)
    options = named_options([(name, first), *((None, Option(*one)) for one in changes)])
    return Simulation.of(title, options, chosen.histories, chosen.rounds)


def _own(policy: Policy, source: Source) -> Policy:
    """Rules that name people go along only to the pool that they are about."""
    policy = replace(policy, current=None, ruled_out=())
    if source.is_in_use:
        return policy
    priority = Priority() if policy.priority.patients else policy.priority
    return replace(policy, must_match=(), floors=(), priority=priority)


def _current(session: Session, source: Source) -> tuple[str, Policy]:
    rules = {known.title: preset(name, concept=BASELINE.name) for name, known in RULES.items()}
    most = Policy(BASELINE.name, max_chain=OVER_TIME.rule.max_chain)
    rules[short_name(most)] = most
    first = RULES["uk-waiting"].title if source.has_scores else short_name(most)
    if session.programmes and (own := current_policy(_own_with_rule(session.policy, source))):
        first = short_name(own) if short_name(own) in rules else "Our own rule"
        rules[first] = own
    name = fields.one_of("Current rule", list(rules), first)
    return name, rules[name]


def _own_with_rule(policy: Policy, source: Source) -> Policy:
    return replace(_own(policy, source), current=policy.current, must_match=())


def _tried(session: Session, source: Source, current: Policy) -> dict[str, Policy]:
    caps: dict[str, Any] = {"max_cycle": current.max_cycle, "max_chain": current.max_chain}
    lottery = preset("over-time", **caps)
    offered = {OVER_TIME.title: lottery}
    if session.programmes:
        offered[_SCHEME_PAGE] = _own(session.policy, source)
        offered |= {name: _own(task[1], source) for name, task in scenario_tasks(session).items()}
    others = [
        replace(lottery, concept=BASELINE.name),
        recommended(Policy(DEFAULT.name, **caps)),
        *(Policy(name, **caps) for name in CONCEPTS),
    ]
    offered |= {short_name(policy): policy for policy in others}
    label = "Policies to try"
    chosen = st.multiselect(label, list(offered), [OVER_TIME.title], **fields.kept(label))
    tried = {name: offered[name] for name in chosen}
    own_caps = [n for n, p in tried.items() if replace(p, **caps) != p]
    if own_caps:
        say(
            f"The caps of {' and '.join(own_caps)} are not the current rule's. Part of any "
            "difference comes from that.",
            "warning",
        )
    if not source.is_in_use and _SCHEME_PAGE in tried and _names_people(session.policy):
        say("Its rules for this round, which are about the pool in use, stay behind.", "small")
    if OVER_TIME.title in tried:
        say(f"{OVER_TIME.title}: {OVER_TIME.words[0].lower()}{OVER_TIME.words[1:]}", "small")
    st.caption("To try a policy of your own, set it on the Scheme page and choose it here.")
    return tried


def _names_people(policy: Policy) -> bool:
    return bool(policy.must_match or policy.floors or policy.ruled_out or policy.priority.patients)


def _size(source: Source) -> tuple[int, float]:
    """The number of histories, and the years of each or the rounds of a given one."""
    if source.history:
        rounds = fields.number("Rounds", 1, source.history.rounds, source.history.rounds, 1)
        count = fields.number("Runs through it", 1, _MOST_ON_A_PAGE, _USUAL_HISTORIES, 1)
        st.caption("Each run has its own draws, which shows how much is luck.")
        return count, rounds
    years = fields.number("Years", 0.25, 25.0, float(USUAL_YEARS), 1.0)
    count = fields.number("Histories", 1, _MOST_ON_A_PAGE, _USUAL_HISTORIES, 1)
    st.caption("Each has other people. More histories take longer, and settle smaller differences.")
    return count, years


@dataclass(frozen=True)
class _Arrivals:
    """The rates are by the year, and an altruist's stay is in months."""

    pairs: float
    altruists: float
    leaving: float
    absence: float
    altruist_stay: int

    def programme(self, years: float, source: Source) -> Programme:
        quarters = quarters_in(years)
        programme = Programme(
            rounds=quarters,
            pairs=in_all(self.pairs, quarters * QUARTER),
            altruists=in_all(self.altruists, quarters * QUARTER),
            leaving=round(compounded(self.leaving, 1 / ROUNDS_A_YEAR), 12),
            absence=self.absence,
            altruist_stay=self.altruist_stay // QUARTER,
        )
        require_pairs(programme, source.people)
        return programme


def _arrivals() -> _Arrivals:
    usual = usual_programme(rounds=ROUNDS_A_YEAR)
    return _Arrivals(
        fields.number("Pairs who arrive in a year", 0, 1000, usual.pairs, 10),
        fields.number("Altruists who arrive in a year", 0, 1000, usual.altruists, 1),
        fields.percent("Pairs who leave in a year (%)", compounded(usual.leaving, ROUNDS_A_YEAR)),
        fields.percent("Time for which a pair is away (%)", usual.absence),
        fields.one_of("Months that an altruist stays", (3, 6, 9, 12, 24, 60), QUARTER),
    )


def _todays_design() -> Design:
    months = fields.one_of("Today we match", INTERVALS, QUARTER, format_func=interval_label)
    return Design(interval=months)


def _failure_scale(source: Source) -> float:
    label = "Further crossmatches" if source.history else "Crossmatches"
    usual = 0.0 if source.history else 1.0
    scale = fields.number(f"{label} that fail, times the published rates", 0.0, 2.0, usual, 0.5)
    st.caption("At 1, they fail at the baseline rates: from 5% at a low PRA to 50% at a high one.")
    return scale


def _rounds(count: int | None) -> Rounds:
    falls_back = fields.switch("A failed exchange falls back on its own people", True)
    bridges = fields.switch("A chain's last donor stays on as an altruist")
    when = "before each round" if count else f"in {QUARTER} months"
    attrition = fields.percent(f"Of those, who leave {when} (%)", 0.1) if bridges else None
    limit = fields.number("Time limit for each round, in seconds", 1, 86_400, 120, 10)
    return Rounds(
        count=count,
        recourse="internal" if falls_back else "none",
        bridge_attrition=attrition,
        time_limit=float(limit),
    )
