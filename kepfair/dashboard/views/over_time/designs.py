"""The part of the form that changes the programme itself."""

from dataclasses import replace
from typing import Any

import streamlit as st

from kepfair.dashboard.views.over_time import fields
from kepfair.fairness.policy import Policy
from kepfair.reports.design_words import interval_words
from kepfair.reports.glossary import define
from kepfair.simulation.design import MOST_COMPATIBLE_SHARE, USUAL_COMPATIBLE_SHARE, Design
from kepfair.simulation.option import Option
from kepfair.simulation.standard import ACROSS_FROM_PRA

INTERVALS = (1, 2, 3, 4, 6, 12)
_LONGEST = 6
Change = dict[str, Any]


def interval_label(months: int) -> str:
    return interval_words(months).capitalize()


def designs_form(rule: Policy, today: Design) -> list[Option]:
    """Each change alone under today's rule, and on request all of them together."""
    st.caption("Each change is tried by itself, with the current rule and the same people.")
    left, right = st.columns(2, gap="large")
    with left:
        label, others = "Try holding a round", [one for one in INTERVALS if one != today.interval]
        intervals = st.multiselect(
            label,
            others,
            format_func=interval_label,
            placeholder="As often as today",
            **fields.kept(label, today.interval),
        )
        people = _people()
    with right:
        caps = _caps(rule)
        people += _across() + _compatible()
    options = [Option(rule, replace(today, interval=months)) for months in intervals]
    options += [Option(rule, replace(today, **change)) for change in people]
    options += [Option(replace(rule, **change), today) for change in caps]
    if bool(intervals) + len(people) + len(caps) > 1 and fields.switch("Also try them together"):
        policy, design = replace(rule, **_joined(caps)), replace(today, **_joined(people))
        intervals = intervals or [today.interval]
        options += [Option(policy, replace(design, interval=months)) for months in intervals]
    return options


def _people() -> list[Change]:
    given = {
        "more_altruists": fields.number("More altruists a year", 0, 1000, 0, 1, define("altruist")),
        "more_pairs": fields.number("More pairs a year", 0, 1000, 0, 5),
    }
    return [{name: value} for name, value in given.items() if value]


def _caps(rule: Policy) -> list[Change]:
    labels = {"max_cycle": "Longest cycle", "max_chain": "Longest chain"}
    changes = []
    for name, label in labels.items():
        todays = getattr(rule, name)
        meaning = define(name.removeprefix("max_"), "cap")
        if (cap := fields.number(label, 0, max(todays, _LONGEST), todays, 1, meaning)) != todays:
            changes.append({name: cap})
    return changes


def _across() -> list[Change]:
    if not fields.switch("Match some patients across blood groups"):
        return []
    lowest = fields.number(
        "Patients with a PRA of at least (%)", 0, 100, ACROSS_FROM_PRA, 5, define("pra")
    )
    return [{"across_from_pra": lowest}]


def _compatible() -> list[Change]:
    if not fields.switch("Bring in compatible pairs", help=define("compatible pair")):
        return []
    most, usual = (round(100 * one) for one in (MOST_COMPATIBLE_SHARE, USUAL_COMPATIBLE_SHARE))
    share = fields.number("Their share of the pairs who arrive (%)", 1, most, usual, 5)
    st.caption("They take part only for a kidney that scores more than their own donor's.")
    return [{"compatible_share": share / 100}]


def _joined(changes: list[Change]) -> Change:
    return {name: value for change in changes for name, value in change.items()}
