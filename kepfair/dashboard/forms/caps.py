"""The widgets for the longest cycle and chain."""

from typing import Any

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.reports.glossary import define
from kepfair.reports.labels import caps_label

_LABELS = {"max_cycle": "Longest cycle", "max_chain": "Longest chain"}
_HINTS = {
    "max_cycle": f"The most patients in one cycle (its cap). 0 allows none.\n\n{define('cycle')}",
    "max_chain": "The most patients in one chain (its cap). A last gift to the waiting list is not "
    f"counted. 0 allows no chains.\n\n{define('chain')}",
}


def caps_form(key: str, start: Policy | CurrentRule, suffix: str = "") -> dict[str, Any]:
    return {
        name: column.number_input(
            label + suffix, 0, None, getattr(start, name), key=f"{key}.{name}", help=_HINTS[name]
        )
        for column, (name, label) in zip(st.columns(2), _LABELS.items(), strict=True)
    }


def caps_of(owner: Policy | CurrentRule) -> dict[str, int]:
    return {name: getattr(owner, name) for name in _LABELS}


def fill_caps(key: str, owner: Policy | CurrentRule) -> None:
    """Call it before the widgets are drawn."""
    for name, cap in caps_of(owner).items():
        st.session_state[f"{key}.{name}"] = cap


def offer_caps(key: str, policy: Policy) -> None:
    """Other caps than today's can outweigh all that a lottery does, so the form points them out."""
    if (rule := policy.current) is None or caps_of(rule) == caps_of(policy):
        return
    say(
        f"Your current rule allows {caps_label(rule)}. Part of any difference from it may come "
        "from the caps.",
        "info",
    )
    st.button("Use its caps", f"{key}.its caps", on_click=action(fill_caps), args=[key, rule])
