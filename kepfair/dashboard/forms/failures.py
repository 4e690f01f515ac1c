"""The widgets for transplants that fail. They show percentages, and a policy holds shares."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import pick_one
from kepfair.fairness.policy import BY_PRA, FAILURE_BANDS, LIVING_DONOR_BANDS, RECOURSES, Policy
from kepfair.reports.glossary import define

Band = tuple[float, float]
_NEVER, _ONE_RATE = "never", "rate"
_WAYS = {
    _NEVER: "Never",
    _ONE_RATE: "At one rate for everybody",
    BY_PRA: "More often at a higher PRA",
}
_PUBLISHED = {"standard": FAILURE_BANDS, "living-donor": LIVING_DONOR_BANDS}
_FAILING = (
    "How often a planned transplant fails its final crossmatch. A cycle goes ahead only if all its "
    f"transplants do, and a chain goes ahead up to its first failure.\n\n{define('pra')}"
)
_WITHDRAWING = f"How many withdraw between the draw and the operation.\n\n{define('altruist')}"
_FIRST_RATE, _HIGHEST_PERCENT, _MOST_BANDS = 0.2, 99.9, 12


def failures_form(key: str, start: Policy) -> dict[str, Any]:
    left, right = st.container(key=f"halves {key}.failures").columns(2, gap="medium")
    with left:
        fields = _crossmatches(key, start)
    with right:
        label = "Pairs and altruists who withdraw (%)"
        fields["dropout"] = _share(label, start.dropout, f"{key}.dropout", _WITHDRAWING)
        can_fail = bool(fields["failure"] or fields["dropout"])
        falls_back = st.checkbox(
            "When an exchange fails, what is left of it may go ahead",
            start.has_recourse,
            f"{key}.recourse",
            f"{define('recourse')} It has no effect while nothing can fail.",
            disabled=not can_fail,
        )
    return fields | {"recourse": RECOURSES[falls_back and can_fail]}


def _crossmatches(key: str, start: Policy) -> dict[str, Any]:
    used = BY_PRA if start.failure == BY_PRA else _ONE_RATE if start.failure else _NEVER
    way = pick_one("Crossmatches fail", _WAYS, used, f"{key}.failure", help=_FAILING)
    if way == BY_PRA:
        return {"failure": BY_PRA, "failure_bands": _bands(key, start.failure_bands)}
    first = float(start.failure) if used == _ONE_RATE else _FIRST_RATE
    rate = 0.0 if way == _NEVER else _share("Crossmatches that fail (%)", first, f"{key}.rate")
    return {"failure": rate, "failure_bands": FAILURE_BANDS}


def _bands(key: str, start: Sequence[Band]) -> list[Band]:
    offer = st.container(gap="xsmall")
    most = max(_MOST_BANDS, len(start))
    count = st.number_input("Number of bands", 1, most, len(start), key=f"{key}.bands")
    bands: list[Band] = []
    for k in range(count):
        # A further band starts halfway from the last one to 100.
        first = start[k] if k < len(start) else ((bands[-1][0] + 101) // 2, bands[-1][1])
        bands.append(_band(key, k + 1, first))
    rates = dict(reversed(bands))
    if len(rates) < len(bands):
        say("Two bands start at the same PRA. The later one is ignored until they differ.", "error")
    with offer:
        _offer_published(key, tuple(sorted(rates.items())))
    return sorted(rates.items())


def _offer_published(key: str, bands: tuple[Band, ...]) -> None:
    used = next((name for name, known in _PUBLISHED.items() if known == bands), None)
    st.caption(
        (f"These are the {used} rates of a published study." if used else "These are your own.")
        + " Use your programme's rates if you have them." * bool(used),
        help="Table 2 of PubMed Central article PMC9171627 gives standard (baseline) rates, which "
        "kepfair starts from, and higher ones for living donors.",
    )
    with st.container(horizontal=True):
        for name, known in _PUBLISHED.items():
            label = f"Use the {name} rates"
            st.button(
                label,
                f"{key}.{name}",
                on_click=action(_fill_bands),
                args=[key, known],
                disabled=name == used,
            )


def _fill_bands(key: str, bands: Sequence[Band]) -> None:
    st.session_state[f"{key}.bands"] = len(bands)
    for number, (pra, share) in enumerate(bands, 1):
        st.session_state[f"{key}.band {number}"] = pra
        st.session_state[f"{key}.band {number}.rate"] = float(Decimal(repr(share)) * 100)


def _band(key: str, number: int, start: Band) -> Band:
    left, right = st.columns(2)
    label, widget = f"Band {number}: from a PRA of (%)", f"{key}.band {number}"
    pra = left.number_input(label, 0.0, 100.0, start[0], 5.0, "%g", widget, disabled=number == 1)
    with right:
        return pra, _share(f"Band {number}: failures (%)", start[1], f"{widget}.rate")


def _share(label: str, start: float, key: str, hint: str | None = None) -> float:
    """In decimals, so that 7% is 0.07 as on the command line. An untouched share stays exact."""
    shown = float(Decimal(repr(start)) * 100)
    percent = st.number_input(label, 0.0, max(_HIGHEST_PERCENT, shown), shown, 5.0, "%g", key, hint)
    return start if percent == shown else float(Decimal(repr(percent)) / 100)
