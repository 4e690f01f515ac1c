"""The widgets for compatible pairs, whose own donor can give to the patient."""

from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.fairness.policy import Policy
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.own_donors import AGREES, best_own_transplants
from kepfair.reports.glossary import define


def compatible_form(key: str, pool: Pool | None, start: Policy) -> dict[str, Any]:
    hint = (
        f"{define('compatible pair')} They have a transplant whatever is drawn, and their donor "
        "may unlock an exchange for others.\n\nOnce taken in, they join an exchange only for a "
        "kidney that scores more than their own donor's, and are not counted in the figures for "
        f"transplants or fairness. If the pool has no scores, its column `{AGREES}` says who joins."
    )
    label = "Take in compatible pairs"
    is_on = st.checkbox(label, start.compatible_pairs, f"{key}.compatible_pairs", hint)
    better_by = st.number_input(
        "Least gain in score for such a pair",
        min_value=0.0,
        value=start.better_by,
        step=1.0,
        format="%g",
        key=f"{key}.better_by",
        help="The kidney from an exchange must score at least this much more than their own "
        "donor's. At 0, any higher score will do.",
        disabled=not is_on,
        width=380,
    )
    if pool is not None:
        say(_found_words(len(best_own_transplants(pool)), is_on), "small")
    return {"compatible_pairs": is_on, "better_by": better_by if is_on else 0.0}


def _found_words(count: int, is_on: bool) -> str:
    if not count:
        return (
            "This pool has no compatible pairs. To see what they would bring, add some in a "
            "what-if on the Compare policies page."
        )
    warning = " Unless taken in, they are treated like any other pair, and may get no kidney."
    return f"This pool has {counted(count, 'compatible pair')}.{warning * (not is_on)}"
