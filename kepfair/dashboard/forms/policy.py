"""The form for a policy. Its widgets start from a given policy, and live under one key."""

from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.caps import caps_form, offer_caps
from kepfair.dashboard.forms.compatible import compatible_form
from kepfair.dashboard.forms.failures import failures_form
from kepfair.dashboard.forms.lottery import (
    CRITERIA,
    FAILURES,
    POINTS,
    WAITING,
    claims_form,
    lottery_criteria,
    lottery_points,
)
from kepfair.dashboard.forms.members import member_rules_form
from kepfair.dashboard.forms.rules import priority_form, rules_form, utility_form
from kepfair.fairness.concepts import CONCEPTS, TRADE_OFFS
from kepfair.fairness.policy import RECOMMENDED_MAX_LOSS, SCHEMES, Policy, recommended
from kepfair.fairness.presets import PRESETS, RULES
from kepfair.pool.model import Pool
from kepfair.reports.glossary import TERMS, define
from kepfair.reports.labels import RECOMMENDED, ratio, rule_labels
from kepfair.reports.policy_words import SCHEME_NAMES, SCHEME_WORDS, plain_name

_LEANS = (1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)
_RATIOS = (*((1.0, w) for w in reversed(_LEANS)), (1.0, 1.0), *((w, 1.0) for w in _LEANS))
_SAFEGUARDS = ("max_loss", "maximal", "even_ties")
_NO_LIMIT = "No limit"
RECOMMENDED_WORDS = (
    f"No plan gives up more than {RECOMMENDED_MAX_LOSS} transplants or leaves out an exchange "
    "that would hurt nobody, and patients in the same position get the same chance. "
    "A patient who is only in plans that give up more gets no chance."
)


def policy_form(
    key: str,
    pool: Pool,
    start: Policy,
    *,
    wide: DeltaGenerator | None = None,
    with_concept: bool = True,
    with_facts: bool = False,
) -> Policy:
    """Draw the form, and return the policy that it holds.

    Args:
        key: What the keys of its widgets start with.
        pool: The pool whose people and columns it offers.
        start: The policy that its widgets start from.
        wide: A place for the criteria and points, if the form has less than the page's width.
        with_concept: Without it, this is the part that a comparison of all concepts shares.
        with_facts: Whether it also has the failures and the guarantees, as a what-if does.
    """
    policy = replace(start, **_aims(key, start)) if with_concept else start
    priority_first = with_concept and CONCEPTS[policy.concept].uses_priority
    if priority_first:
        policy = replace(policy, priority=priority_form(key, pool, start.priority))
    if policy.scheme != "single" or not with_concept:
        policy = replace(policy, weights=_weights(key, start.weights))
    policy = replace(policy, **caps_form(key, start))
    offer_caps(key, policy)
    switch = st.container()
    with st.container(gap="xsmall"):
        with st.expander("Safeguards, one by one"):
            policy = replace(policy, **_safeguards(key, start))
        with st.expander("Rules for this round"):
            policy = replace(policy, **rules_form(key, pool, policy))
            if not priority_first:
                policy = replace(policy, priority=priority_form(key, pool, start.priority))
        with st.expander(WAITING):
            claims = claims_form(key, pool, start.claims)
            policy = replace(policy, claims=claims, **compatible_form(key, pool, start))
        with wide or st.container(gap="xsmall"):
            policy = _ranking(key, pool, policy, with_facts)
        if with_facts:
            policy = _facts(key, pool, policy)
    with switch:
        _recommended_switch(key, policy)
    unseen = rule_labels(replace(policy, current=None))
    if in_use := [label for label in unseen if label != RECOMMENDED]:
        say(f"In use: {'; '.join(in_use)}.", "small")
    return policy


def _ranking(key: str, pool: Pool, start: Policy, with_facts: bool) -> Policy:
    with st.expander(CRITERIA):
        # Only the national rules can be filled in where there are no widgets for failures.
        criteria = lottery_criteria(key, start, PRESETS if with_facts else RULES)
    with st.expander(POINTS):
        points = lottery_points(key, pool, start)
        scored = bool(points) or any(t.score is not None for t in pool.compatibilities)
        utility = utility_form(key, start.utility, scored)
    return replace(start, criteria=criteria, points=points, utility=utility)


def _facts(key: str, pool: Pool, start: Policy) -> Policy:
    with st.expander(FAILURES):
        policy = replace(start, **failures_form(key, start))
    if policy.members is None:
        return policy
    with st.expander("Guarantees for centres or countries"):
        return member_rules_form(key, pool, policy)


def _aims(key: str, start: Policy) -> dict[str, Any]:
    concept = st.selectbox(
        TERMS["concept"].name,
        list(CONCEPTS),
        list(CONCEPTS).index(start.concept),
        lambda name: plain_name(CONCEPTS[name].title),
        f"{key}.concept",
        _explained({c.title: c.aim for c in CONCEPTS.values()}, "plan"),
    )
    if concept not in TRADE_OFFS:
        return {"concept": concept, "scheme": ""}
    scheme = st.selectbox(
        TERMS["scheme"].name,
        SCHEMES,
        SCHEMES.index(start.scheme if start.concept in TRADE_OFFS else Policy().scheme),
        lambda name: plain_name(SCHEME_NAMES[name]),
        f"{key}.scheme",
        _explained({SCHEME_NAMES[name]: SCHEME_WORDS[name] for name in SCHEMES}),
    )
    return {"concept": concept, "scheme": scheme}


def _explained(options: dict[str, str], *terms: str) -> str:
    lines = [f"**{plain_name(title)}.** {words}" for title, words in options.items()]
    return "\n\n".join([*lines, define(*terms)])


def _weights(key: str, start: tuple[float, float]) -> tuple[float, float]:
    with st.container(gap=None):
        place = st.container()
        exact = st.checkbox("Type exact weights", start not in _RATIOS, key=f"{key}.exact")
    if not exact:
        step = place.select_slider(
            "Weights (transplants : fairness)",
            range(len(_RATIOS)),
            _RATIOS.index(start if start in _RATIOS else (1.0, 1.0)),
            lambda step: ratio(_RATIOS[step]),
            key=f"{key}.weights",
            help="Move it left to make fairness count for more, and right to make transplants "
            "count for more. Where fairness costs no transplants, the weights change nothing.",
        )
        return _RATIOS[step]
    transplants, fairness = (
        column.number_input(label, 1e-6, None, max(1e-6, weight), 0.1, "%g", key=f"{key}.{label}")
        for column, label, weight in zip(
            place.columns(2), ("Weight on transplants", "Weight on fairness"), start, strict=True
        )
    )
    return transplants, fairness


def _safeguards(key: str, start: Policy) -> dict[str, Any]:
    limits = [None, *sorted({*range(31), start.max_loss or 0})]
    values = {
        "max_loss": st.selectbox(
            "Transplants a plan may give up (loss limit)",
            [_NO_LIMIT if limit is None else limit for limit in limits],
            limits.index(start.max_loss),
            key=f"{key}.max_loss",
            help=f"{define('loss limit')} At 0, fairness costs no transplants. A patient who is "
            "only in plans that give up more gets no chance.",
        )
    }
    for name, term in (("maximal", "maximal"), ("even_ties", "even ties")):
        label, first = TERMS[term].name, getattr(start, name)
        values[name] = st.checkbox(label, first, f"{key}.{name}", define(term))
    return values | ({"max_loss": None} if values["max_loss"] == _NO_LIMIT else {})


def _recommended_switch(key: str, policy: Policy) -> None:
    """One switch for the three safeguards. It shows whether they hold, however they were set."""
    is_on = recommended(policy) == policy

    def flip() -> None:
        target = Policy() if is_on else recommended(policy)
        for name in _SAFEGUARDS:
            value = getattr(target, name)
            st.session_state[f"{key}.{name}"] = _NO_LIMIT if value is None else value

    switch = f"{key}.recommended.{is_on}"
    st.toggle("Recommended setting", is_on, switch, RECOMMENDED_WORDS, on_change=action(flip))
