"""The widgets for the longest cycle and chain."""

from typing import Any

import streamlit as st

from kepfair.fairness.policy import CurrentRule, Policy


def caps_form(key: str, start: Policy | CurrentRule, suffix: str = "") -> dict[str, Any]:
    labels = {"max_cycle": "Cycle cap", "max_chain": "Chain cap"}
    with st.container(gap="xsmall"):
        caps = {
            name: column.number_input(
                label + suffix, 0, None, getattr(start, name), key=f"{key}.{name}"
            )
            for column, (name, label) in zip(st.columns(2), labels.items(), strict=True)
        }
        st.caption("The most patients in one cycle, and in one altruist's chain. 0 allows none.")
    return caps
