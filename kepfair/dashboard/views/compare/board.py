"""The table of policies, each against the current rule and with a button to adopt it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import streamlit as st

from kepfair.dashboard.components.actions import action, guarded
from kepfair.dashboard.components.adopting import adopt
from kepfair.dashboard.components.batch import Batch, Coming
from kepfair.dashboard.components.current import with_comparator
from kepfair.dashboard.components.text import meanings, say
from kepfair.dashboard.components.widgets import page_words
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.options import Option, numbered
from kepfair.dashboard.views.compare.rows import headings, refused_row, row, waiting_row
from kepfair.dashboard.views.compare.scenario_editor import BUTTON_WIDTH, naming, save_as_pool
from kepfair.dashboard.views.compare.tables import Lotteries
from kepfair.errors import InputError
from kepfair.lottery.comparison import Comparison
from kepfair.lottery.recount import recounted
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.reports.comparison_words import counted_words, dropped_words, figures
from kepfair.reports.glossary import define
from kepfair.reports.labels import row_label

_SHOW_ALL = "every scheme"
_OWN_SETTINGS = "This also replaces your criteria, points, longest exchanges and safeguards."


def board_view(
    session: Session,
    options: Mapping[str, Option],
    comparison: Comparison,
    batch: Batch,
) -> None:
    labels = {*comparison.outcomes, *batch.failed, *([batch.coming.label] if batch.coming else [])}
    known = {label: option for label, option in options.items() if label in labels}
    unfit = [k for k, o in known.items() if o.is_preset and type(batch.failed.get(k)) is InputError]
    top = st.container(key="board", gap=None)
    show_all = any(option.further for option in known.values()) and st.toggle(
        "Show other ways to weigh fairness against transplants",
        help=f"Adds rows that put fairness first or use a weighted sum.\n\n{define('nswp', 'swp')}",
        key=_SHOW_ALL,
        persist_state="session",
    )
    shown = {k: o for k, o in known.items() if (show_all or not o.further) and k not in unfit}
    with top:
        policies = {label: option for label, option in shown.items() if not option.scenario}
        _rows(session, "Better (✓) or worse (✗) than row 1", policies, comparison, batch)
    if what_ifs := {label: option for label, option in shown.items() if option.scenario}:
        in_use = row_label(session.policy)
        with st.container(key="board of what-ifs", gap=None):
            heading = f"Each what-if against the policy in use, “{options[in_use].name}”"
            _rows(session, heading, what_ifs, comparison, batch)
        if any(option.samples for option in what_ifs.values()):
            meanings("interval")
        if in_use not in comparison.outcomes:
            say("The policy in use has no result yet, so no change from it is shown.", "info")
    say(" ".join(_notes(options, comparison)).strip(), "small")
    if unfit:
        with st.expander(f"Why {counted(len(unfit), 'ready-made rule')} could not be tried"):
            for label in unfit:
                say(page_words(batch.failed[label]), title=f"{options[label].name}.")


def _notes(options: Mapping[str, Option], comparison: Comparison) -> Iterator[str]:
    shared = (one for k, one in comparison.lotteries.items() if not options[k].has_own_settings)
    yield dropped_words(shared)
    yield counted_words(comparison)
    yield "Row 1 is one plan, and an equally good plan may match other patients."


def as_shown(options: Mapping[str, Option], comparison: Comparison) -> Comparison:
    """The comparison with only the rows that the table is set to show."""
    show_all = st.session_state.get(_SHOW_ALL)
    kept = {k: s for k, s in comparison.lotteries.items() if show_all or not options[k].further}
    return replace(comparison, lotteries=kept)


def _rows(
    session: Session,
    heading: str,
    options: Mapping[str, Option],
    comparison: Comparison,
    batch: Batch,
) -> None:
    columns, numbers = figures(comparison), numbered(options, comparison)
    st.html(headings(heading, columns))
    for label, option in options.items():
        # A user's text could not be part of the class that Streamlit makes of a key.
        with st.container(key=f"option {label.encode().hex()}", horizontal=True, wrap=False):
            if label in comparison.outcomes:
                st.html(row(option, label, comparison, columns, numbers.get(label)))
                _button(session, label, option)
            elif batch.coming and label == batch.coming.label:
                _coming_row(option, batch.coming, comparison, row_label(session.policy))
            else:
                st.html(refused_row(option, batch.failed[label]))


@st.fragment(run_every=1)
@guarded
def first_rows(
    pool: Pool, options: Mapping[str, Option], finished: Lotteries, coming: Coming
) -> None:
    """The board before it has two finished rows: the lottery that is coming, and its comparator."""
    if (best := coming.best()) is None or options[coming.label].has_own_settings:
        return
    others = finished or with_comparator({}, best)
    if (comparison := _beside(others, pool, coming.label, options[coming.label], best)) is None:
        return
    columns = figures(comparison)
    rows = [
        row(options[label], label, comparison, columns, is_coming=label == coming.label)
        for label in comparison.outcomes
    ]
    with st.container(key="live rows", gap=None):
        st.html(headings("Policy", columns) + "".join(rows))


@st.fragment(run_every=1)
@guarded
def _coming_row(option: Option, coming: Coming, finished: Comparison, in_use: str) -> None:
    """The row sharpens by itself, since a rerun of the page would disturb whoever is typing."""
    best = coming.best()
    comparison = best and _beside(finished.lotteries, finished.pool, coming.label, option, best)
    with st.container(key="live row"):
        if comparison:
            comparison = replace(
                comparison, twins={coming.label: in_use} if option.scenario else {}
            )
            st.html(row(option, coming.label, comparison, figures(finished), is_coming=True))
        else:
            st.html(waiting_row(option))


def _beside(
    others: Lotteries, pool: Pool, label: str, option: Option, best: Solution
) -> Comparison | None:
    """The others and the lottery so far, which is counted under the same failures."""
    try:
        alike = recounted(best, option.pool, next(iter(others.values())).policy)
    except InputError:
        return None  # The page says why once the lottery is finished.
    return Comparison(pool, {**others, label: alike})


def _button(session: Session, label: str, option: Option) -> None:
    key, policy, use = f"use {label}", option.policy, naming("Use this policy", option.name)
    if option.scenario and option.scenario.additions:
        why = "This what-if was tried on generated pools, so it cannot be used for a real draw."
        st.button(use, key, why, disabled=True, width=BUTTON_WIDTH)
    elif option.scenario and option.pool.fingerprint != session.pool.fingerprint:
        save_as_pool(session, option.scenario, key)
    elif policy == session.policy:
        in_use = naming("In use", option.name)
        st.button(in_use, key, disabled=True, width=BUTTON_WIDTH, icon=":material/check:")
    else:
        hint = _OWN_SETTINGS if option.has_own_settings else None
        arguments = [session, option.name, option.scenario or policy]
        st.button(use, key, hint, on_click=action(adopt), args=arguments, width=BUTTON_WIDTH)
