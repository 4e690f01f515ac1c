"""The form for a policy. Its widgets start from a given policy, and live under one key."""

from dataclasses import replace
from typing import Any

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.caps import caps_form, offer_caps
from kepfair.dashboard.forms.members import member_rules_form
from kepfair.dashboard.forms.programme import TODAY, Panel, programme_form
from kepfair.dashboard.forms.rules import priority_form, rules_form
from kepfair.fairness.concepts import CONCEPTS, TRADE_OFFS
from kepfair.fairness.policy import (
    RECOMMENDED_MAX_LOSS,
    SCHEMES,
    Policy,
    recommended,
)
from kepfair.pool.model import Pool
from kepfair.reports.labels import ratio, rule_labels
from kepfair.reports.policy_words import SCHEME_LABELS, SCHEME_NAMES, SCHEME_WORDS

_LEANS = (1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)
_RATIOS = (*((1.0, w) for w in reversed(_LEANS)), (1.0, 1.0), *((w, 1.0) for w in _LEANS))
_SAFEGUARDS = ("max_loss", "maximal", "even_ties")
_NO_LIMIT = "No limit"
RECOMMENDED_WORDS = (
    f"No plan gives up more than {RECOMMENDED_MAX_LOSS} transplants or leaves out an exchange "
    "that would hurt nobody, and patients in the same position get the same chance. "
    "A patient who is only in costlier plans drops out."
)


def policy_form(
    key: str, pool: Pool, start: Policy, panel: Panel, *, with_concept: bool = True
) -> Policy:
    """Without the concept, it is the part that a comparison of all concepts shares."""
    aims = _aims(key, start) if with_concept else {}
    policy = replace(programme_form(key, pool, start, panel), **aims)
    priority_first = with_concept and CONCEPTS[policy.concept].uses_priority
    if priority_first:
        policy = replace(policy, priority=priority_form(key, pool, start.priority))
    if policy.scheme != "single" or not with_concept:
        policy = replace(policy, weights=_weights(key, start.weights))
    policy = replace(policy, **caps_form(key, start))
    if TODAY in panel:
        offer_caps(key, policy)
    switch = st.container(gap="xsmall")
    with st.expander("Safeguards, one by one"):
        policy = replace(policy, **_safeguards(key, start))
    with st.expander("Rules for this round"):
        policy = replace(policy, **rules_form(key, pool, policy))
        if not priority_first:
            policy = replace(policy, priority=priority_form(key, pool, start.priority))
    policy = member_rules_form(key, pool, policy)
    with switch:
        _recommended_switch(key, policy)
    if in_use := rule_labels(policy):
        say(f"In use: {', '.join(in_use)}.", "small")
    return policy


def _aims(key: str, start: Policy) -> dict[str, Any]:
    with st.container(gap="xsmall"):
        concept = st.selectbox(
            "Fairness concept",
            list(CONCEPTS),
            list(CONCEPTS).index(start.concept),
            lambda name: f"{CONCEPTS[name].label} ({CONCEPTS[name].title})",
            key=f"{key}.concept",
        )
        st.caption(CONCEPTS[concept].aim)
    if concept not in TRADE_OFFS:
        return {"concept": concept, "scheme": ""}
    with st.container(gap="xsmall"):
        scheme = st.selectbox(
            "Scheme",
            SCHEMES,
            SCHEMES.index(start.scheme if start.concept in TRADE_OFFS else Policy().scheme),
            lambda name: f"{SCHEME_LABELS[name]} ({SCHEME_NAMES[name]})",
            key=f"{key}.scheme",
        )
        st.caption(SCHEME_WORDS[scheme])
    return {"concept": concept, "scheme": scheme}


def _weights(key: str, start: tuple[float, float]) -> tuple[float, float]:
    with st.container(gap="xsmall"):
        place = st.container()
        st.caption("Further right counts transplants for more; further left, fairness.")
        exact = st.checkbox("Type exact weights", start not in _RATIOS, key=f"{key}.exact")
    if not exact:
        step = place.select_slider(
            "Weights (transplants : fairness)",
            range(len(_RATIOS)),
            _RATIOS.index(start if start in _RATIOS else (1.0, 1.0)),
            lambda step: ratio(_RATIOS[step]),
            key=f"{key}.weights",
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
            "Loss limit K",
            [_NO_LIMIT if limit is None else limit for limit in limits],
            limits.index(start.max_loss),
            key=f"{key}.max_loss",
        )
    }
    st.caption("Every plan has at most K transplants fewer than the best. At 0, fairness is free.")
    values["maximal"] = st.checkbox("Maximal plans only", start.maximal, key=f"{key}.maximal")
    st.caption("No plan leaves out a cycle or chain that could be added, or stops a chain early.")
    values["even_ties"] = st.checkbox("Even ties", start.even_ties, key=f"{key}.even_ties")
    st.caption("Among equally good lotteries, take the one whose chances are most even.")
    return values | ({"max_loss": None} if values["max_loss"] == _NO_LIMIT else {})


def _recommended_switch(key: str, policy: Policy) -> None:
    """One switch for the three safeguards. It shows whether they hold, however they were set."""
    is_on = recommended(policy) == policy

    def flip() -> None:
        target = Policy() if is_on else recommended(policy)
        for name in _SAFEGUARDS:
            value = getattr(target, name)
            st.session_state[f"{key}.{name}"] = _NO_LIMIT if value is None else value

    st.toggle(
        "Recommended setting", is_on, key=f"{key}.recommended.{is_on}", on_change=action(flip)
    )
    st.caption(RECOMMENDED_WORDS)
