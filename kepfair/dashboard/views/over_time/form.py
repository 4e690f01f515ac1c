"""The form for a new simulation."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from kepfair.dashboard.components.scenarios import scenario_tasks
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import page_words
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.over_time import fields
from kepfair.dashboard.views.over_time.designs import designs_form
from kepfair.dashboard.views.over_time.members import (
    may_have_members,
    member_names,
    members_form,
    rules_form,
)
from kepfair.dashboard.views.over_time.running import (
    arrivals_form,
    design_form,
    failures_form,
    rounds_form,
)
from kepfair.dashboard.views.over_time.sources import Source, source_form
from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE, CONCEPTS, DEFAULT
from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.fairness.policy import (
    Policy,
    Priority,
    current_policy,
    recommended,
    without_guarantees,
    without_idle_members,
    without_members,
)
from kepfair.fairness.presets import OVER_TIME, RULES, preset
from kepfair.reports.design_words import named_options
from kepfair.reports.glossary import define
from kepfair.reports.outcome_words import option_name
from kepfair.reports.policy_names import member_rule_labels, short_name
from kepfair.simulation.design import (
    USUAL_YEARS,
    Design,
)
from kepfair.simulation.generator import (
    require_typed,
)
from kepfair.simulation.given import programme_of
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.option import Option
from kepfair.simulation.standard import standard_changes
from kepfair.study.histories import Histories
from kepfair.study.simulation import Simulation

_USUAL_HISTORIES, _MOST_ON_A_PAGE = 10, 1000
_SCHEME_PAGE = "My policy from the Fair lottery page"
_SEED = "Another number gives other histories. The same number gives the same results again."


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
    left, right = st.columns(2, gap="medium")
    changes = st.expander("Try changes to the programme, such as monthly rounds")
    in_use = session.policy.members if session.programmes else None
    sharing, members = st.container(), None
    if may_have_members(source, in_use):
        with (sharing := sharing.expander("Centres or countries")):
            members = members_form(source, in_use)
    with left:
        name, current = _current(session, source, members)
        tried = _tried(session, source, current, members)
    with right:
        count, length = _size(source)
    with st.expander("More settings: name, arrivals, departures and failures"):
        title = st.text_input("Name", placeholder="Optional", max_chars=80, **fields.kept("Name"))
        left, right = st.columns(2, gap="large")
        with left:
            arrivals = None if source.history else arrivals_form()
            scale, rates = failures_form(source)
        with right:
            today = Design() if source.history else design_form()
            rounds = rounds_form(int(length) if source.history else None)
            seed = fields.number("Random seed", 0, 10**9, 0, 1, _SEED)
    options: list[tuple[str | None, Option]] = [
        (given, Option(policy, today)) for given, policy in ((name, current), *tried.items())
    ]
    with changes:
        can_change = _can_change(source)
        options += [(None, one) for one in (designs_form(current, today) if can_change else ())]
    if members:
        with sharing:
            rules = rules_form(current, members.column, member_names(members, source))
        options += [(None, Option(_with_balances(one, session, source), today)) for one in rules]
    if source.history and all(option.design == today for _, option in options):
        # Nothing needs dates, so the history keeps its own rounds, however far apart they were.
        options = [(given, Option(option.policy)) for given, option in options]
    histories = Histories(
        programme=arrivals.programme(length, source) if arrivals else None,
        files=(source.file,) if source.file else (),
        count=count,
        seed=seed,
        failure_scale=scale,
        notes=source.notes,
        failure_rates=rates,
        members=members,
    )
    named, title = named_options(options), " ".join(title.split())
    chosen = Simulation.of(title or _usual_name(source, list(named)), named, histories, rounds)
    if source.history:
        chosen.require_fit(int(length))
    title = title or f"{source.name}: what would help most"
    return Choice(source, chosen, _standard(chosen, source, title) if can_change else None)


def _can_change(source: Source) -> bool:
    """Whether people can be added to these histories. If not, the page says why."""
    if source.history is None:
        return True
    try:
        require_typed(source.history.pool, "this history")
    except InputError as error:
        say(page_words(error), "small")
        return False
    st.caption("If you change the interval or the people, your rounds count as 3 months apart.")
    return True


def _usual_name(source: Source, names: list[str]) -> str:
    tried = names[1:] or names
    return f"{source.name}: {tried[0]}" + f" and {len(tried) - 1} more" * bool(tried[1:])


def _standard(chosen: Simulation, source: Source, title: str) -> Simulation:
    name, first = next(iter(chosen.options.items()))
    today, programme = first.design or Design(), chosen.histories.programme
    if source.history:
        programme = programme_of(source.history, chosen.rounds.count)
    assert programme is not None
    changes = [(None, Option(*one)) for one in standard_changes(first.policy, today, programme)]
    options = named_options([(name, Option(first.policy, today)), *changes])
    return Simulation.of(title, options, chosen.histories, chosen.rounds)


def _own(policy: Policy, source: Source, members: Members | None) -> Policy:
    """Rules that name people or members go along only to the pool that they are about."""
    policy = replace(policy, current=None, ruled_out=())
    if members is None:
        policy = without_members(policy)
    elif not (source.is_in_use and members.column == policy.members):
        policy = replace(policy, members=members.column, balances=(), capacities=(), barred=())
    policy = without_idle_members(policy)
    if source.is_in_use:
        return policy
    priority = Priority() if policy.priority.patients else policy.priority
    return replace(policy, must_match=(), floors=(), priority=priority)


def _with_balances(policy: Policy, session: Session, source: Source) -> Policy:
    """From the pool in use, a limit on imbalance starts at the programme's own balances."""
    if not (source.is_in_use and policy.members == session.policy.members):
        return policy
    return without_idle_members(replace(policy, balances=session.policy.balances))


def _current(session: Session, source: Source, members: Members | None) -> tuple[str, Policy]:
    rules = {known.title: preset(name, concept=BASELINE.name) for name, known in RULES.items()}
    most = Policy(BASELINE.name, max_chain=OVER_TIME.rule.max_chain)
    rules[short_name(most)] = most
    first = RULES["uk-waiting"].title if source.has_scores else short_name(most)
    if session.programmes and (
        own := current_policy(_own_with_rule(session.policy, source, members))
    ):
        first = short_name(own) if short_name(own) in rules else "Our own rule"
        rules[first] = own
    name = fields.one_of(
        "Current rule", list(rules), first, format_func=option_name, help=define("current rule")
    )
    if not session.programmes:
        return name, rules[name]
    # The members' capacities and bars are facts, which bind whichever rule is named.
    facts = without_idle_members(without_guarantees(_own(session.policy, source, members)))
    return name, replace(rules[name], **{field: getattr(facts, field) for field in MEMBER_SETTINGS})


def _own_with_rule(policy: Policy, source: Source, members: Members | None) -> Policy:
    return replace(_own(policy, source, members), current=policy.current, must_match=())


def _tried(
    session: Session, source: Source, current: Policy, members: Members | None
) -> dict[str, Policy]:
    caps: dict[str, Any] = {"max_cycle": current.max_cycle, "max_chain": current.max_chain}
    # The members' capacities and bars bind any policy as they bind the current rule.
    shared = caps | {name: getattr(current, name) for name in MEMBER_SETTINGS}
    lottery = preset("over-time", **shared)
    offered = {OVER_TIME.title: lottery}
    if session.programmes:
        offered[_SCHEME_PAGE] = _own(session.policy, source, members)
        offered |= {
            name: _own(task[1], source, members) for name, task in scenario_tasks(session).items()
        }
    others = [
        replace(lottery, concept=BASELINE.name),
        recommended(Policy(DEFAULT.name, **shared)),
        *(Policy(name, **shared) for name in CONCEPTS),
    ]
    offered |= {short_name(policy): policy for policy in others}
    label = "Policies to try"
    chosen = st.multiselect(
        label,
        list(offered),
        [_SCHEME_PAGE if session.programmes else OVER_TIME.title],
        option_name,
        help=f"**{OVER_TIME.title}.** {OVER_TIME.words}\n\nTo try a policy of your own, set it "
        "on the Fair lottery page and then choose it here.",
        wrap=True,
        **fields.kept(label, bool(session.programmes)),
    )
    tried = {name: offered[name] for name in chosen}
    own_caps = [f"“{option_name(n)}”" for n, p in tried.items() if replace(p, **caps) != p]
    if own_caps:
        say(
            f"The longest cycle or chain of {' and '.join(own_caps)} differs from the current "
            "rule's. Part of any difference in the results may come from that.",
            "warning",
        )
    if not source.is_in_use and _SCHEME_PAGE in tried and _names_people(session.policy):
        say("Your policy's rules for particular patients or groups are not used here.", "small")
    if _SCHEME_PAGE in tried and member_rule_labels(tried[_SCHEME_PAGE]) != member_rule_labels(
        session.policy
    ):
        say("Some of your policy's rules are not used here. See “Centres or countries”.", "warning")
    st.caption(f"“{OVER_TIME.title}” in this list is a ready-made policy for years of rounds.")
    return tried


def _names_people(policy: Policy) -> bool:
    return bool(policy.must_match or policy.floors or policy.ruled_out or policy.priority.patients)


def _size(source: Source) -> tuple[int, float]:
    """The number of histories, and the years of each or the rounds of a given one."""
    if source.history:
        rounds = fields.number("Rounds", 1, source.history.rounds, source.history.rounds, 1)
        meaning = "Each run makes its own draws, which shows how much of a difference is luck."
        count = fields.number(
            "Times to replay it", 1, _MOST_ON_A_PAGE, _USUAL_HISTORIES, 1, meaning
        )
        return count, rounds
    years = fields.number("Years", 0.25, 25.0, float(USUAL_YEARS), 1.0)
    meaning = f"{define('history')} More histories take longer, and can show smaller differences."
    count = fields.number("Simulated histories", 1, _MOST_ON_A_PAGE, _USUAL_HISTORIES, 1, meaning)
    st.caption("Each history repeats the simulation with other people.")
    return count, years
