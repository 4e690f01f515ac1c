"""What a board needs of each policy, against the current rule, with a button to adopt it.

A table cannot hold Streamlit's buttons, so each row is a grid of its own that style.css lines up.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from kepfair.charts.comparator import CURRENT_RULE
from kepfair.dashboard.components.actions import action, guarded
from kepfair.dashboard.components.adopting import adopt
from kepfair.dashboard.components.batch import Batch, Coming
from kepfair.dashboard.components.current import with_comparator
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import refusal_words
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.counting import CountedOtherwise, plans_for_words
from kepfair.dashboard.views.compare.options import Option
from kepfair.dashboard.views.compare.scenario_editor import BUTTON_WIDTH, save_as_pool
from kepfair.dashboard.views.compare.tables import Lotteries
from kepfair.errors import InputError, KepfairError
from kepfair.lottery.comparison import SAME, Comparison, Outcome, shift
from kepfair.lottery.recount import recounted
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.comparison_words import (
    Figure,
    across_words,
    causes_label,
    counted_words,
    figures,
    sampling_words,
)
from kepfair.reports.labels import row_label
from kepfair.reports.number_words import percent, signed

_OWN_SETTINGS = "Its criteria, points, caps and safeguards take the place of yours."


def board_view(
    session: Session,
    options: Mapping[str, Option],
    comparison: Comparison,
    batch: Batch,
) -> None:
    labels = {*comparison.outcomes, *batch.failed, *([batch.coming.label] if batch.coming else [])}
    known = {label: option for label, option in options.items() if label in labels}
    comparator = next(iter(comparison.outcomes))
    top = st.container(key="board", gap=None)
    show_all = any(option.further for option in known.values()) and st.toggle(
        "Show every scheme",
        help="Each concept can weigh fairness against transplants in three ways.",
        key="every scheme",
        persist_state="session",
    )
    shown = {label: option for label, option in known.items() if show_all or not option.further}
    with top:
        heading = f"Each policy against “{options[comparator].name}”"
        policies = {label: option for label, option in shown.items() if not option.scenario}
        _rows(session, heading, policies, comparison, batch)
    say(f"{_against_words(comparator)}\n{counted_words(comparison)}", "small")
    if what_ifs := {label: option for label, option in shown.items() if option.scenario}:
        in_use = row_label(session.policy)
        with st.container(key="board of what-ifs", gap=None):
            heading = f"Each what-if against the policy in use, “{options[in_use].name}”"
            _rows(session, heading, what_ifs, comparison, batch)
        if in_use not in comparison.outcomes:
            say("The policy in use has no lottery yet, so no change from it is shown.", "info")
    if comparison.can_fail:
        st.caption(
            "Transplants and chances are those that can be expected to go ahead. On the day, "
            "failures can leave fewer than even the worst plan expects."
        )


def _rows(
    session: Session,
    heading: str,
    options: Mapping[str, Option],
    comparison: Comparison,
    batch: Batch,
) -> None:
    columns = figures(comparison)
    st.html(_headings(heading, columns))
    for label, option in options.items():
        # A user's text could not be part of the class that Streamlit makes of a key.
        with st.container(key=f"option {label.encode().hex()}", horizontal=True, wrap=False):
            if label in comparison.outcomes:
                st.html(_row(option, label, comparison, columns))
                _button(session, label, option)
            elif batch.coming and label == batch.coming.label:
                _coming_row(option, batch.coming, comparison, row_label(session.policy))
            else:
                st.html(_refused(option, batch.failed[label]))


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
        _row(options[label], label, comparison, columns, label == coming.label)
        for label in comparison.outcomes
    ]
    with st.container(key="live rows", gap=None):
        st.html(_headings("Policy", columns) + "".join(rows))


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
            st.html(_row(option, coming.label, comparison, figures(finished), is_coming=True))
        else:
            st.html(_grid("kep-coming", _name(option.name, "It is being solved."), "", 1))


def _beside(
    others: Lotteries, pool: Pool, label: str, option: Option, best: Solution
) -> Comparison | None:
    """The others and the lottery so far, which is counted under the same failures."""
    try:
        alike = recounted(best, option.pool, next(iter(others.values())).policy)
    except InputError:
        return None  # The page says why once the lottery is finished.
    return Comparison(pool, {**others, label: alike})


def _headings(first: str, columns: Sequence[Figure]) -> str:
    headings = "".join(f"<span>{escape(column.heading)}</span>" for column in columns)
    return _grid("kep-headings", f"<span>{escape(first)}</span>", headings, len(columns))


def _row(
    option: Option,
    label: str,
    comparison: Comparison,
    columns: Sequence[Figure],
    is_coming: bool = False,
) -> str:
    outcome, asides = comparison.outcomes[label], [option.aside]
    comparator = comparison.against(label) or outcome
    if outcome is not comparator:
        moved = shift(comparator.chances, outcome.chances)
        asides.append(f"{moved.gain:,} gain, {moved.lose:,} lose")
    if outcome.lowest == 0 and len(outcome.lottery.plans) > 1 and not outcome.samples:
        rest = min((chance for chance in outcome.chances.values() if chance > SAME), default=None)
        asides.append(f"lowest chance above 0: {percent(rest)}")
    if plans_for := plans_for_words(option, outcome.lottery):
        asides.append(plans_for)
    cells = "".join(_cell(column, outcome, comparator) for column in columns)
    if not is_coming and (causes := causes_label(comparison, label)):
        change = signed(outcome.lottery.transplants - comparator.lottery.transplants)
        cells += _remark(f"{change} transplants: {causes}.")
    if option.samples:
        drawn = sampling_words(outcome, comparator), across_words(comparison, label), option.caveat
        cells += _remark(" ".join(filter(None, drawn)))
    if is_coming or outcome.lottery.status != "optimal":
        state = "Best so far, and" if is_coming else "This lottery is"
        mark = f"{state} not proven optimal. {accuracy_words(outcome.lottery)}"
        cells += _remark(mark)
    return _grid(
        "kep-coming" * is_coming, _name(option.name, " · ".join(asides)), cells, len(columns)
    )


def _remark(words: str) -> str:
    return f'<small class="kep-remark">{escape(words)}</small>'


def _cell(column: Figure, outcome: Outcome, comparator: Outcome) -> str:
    is_better = (column.change(outcome, comparator) > 0) == column.more_is_better
    return (
        f'<span><span class="kep-unseen">{escape(column.heading)}: </span>'
        f'<data>{column.text(outcome)}</data> <small class="kep-{"up" if is_better else "down"}">'
        f"{column.change_text(outcome, comparator)}</small></span>"
    )


def _refused(option: Option, error: KepfairError) -> str:
    title, words = refusal_words(error)
    if type(error) is InputError:
        title = "This pool cannot take it."
    elif isinstance(error, CountedOtherwise):
        title = "Not shown yet."
    first, _, rest = words.partition("\n")
    first = f"{first[:-1]}." if first.endswith(":") else first  # its list is out of sight
    more = f"<details><summary>Details</summary>{escape(rest)}</details>" if rest else ""
    reason = f'<div class="kep-refusal"><b>{escape(title)}</b> {escape(first)}{more}</div>'
    return _grid("kep-refused", _name(option.name, option.aside), reason, 1)


def _name(name: str, aside: str) -> str:
    return f"<span><b>{escape(name)}</b> <small>{escape(aside)}</small></span>"


def _grid(kind: str, name: str, cells: str, count: int) -> str:
    return f'<div class="kep-row {kind}" style="--figures: {count}">{name}{cells}</div>'


def _button(session: Session, label: str, option: Option) -> None:
    key, policy = f"use {label}", option.policy
    if option.scenario and option.scenario.additions:
        why = "Its pools are generated, so there is nothing to adopt or to draw on."
        st.button("Use this policy", key, why, disabled=True, width=BUTTON_WIDTH)
        return
    if option.scenario and option.pool.fingerprint != session.pool.fingerprint:
        save_as_pool(session, option.scenario, key)
        return
    hint = _OWN_SETTINGS if option.has_own_settings else None
    if policy == session.policy:
        st.button("In use", key, disabled=True, width=BUTTON_WIDTH, icon=":material/check:")
    else:
        arguments = [session, option.name, option.scenario or policy]
        st.button(
            "Use this policy", key, hint, on_click=action(adopt), args=arguments, width=BUTTON_WIDTH
        )


def _against_words(comparator: str) -> str:
    words = (
        "The small figures, and the patients who gain and lose, are against the first row. "
        "Another of its equally good plans may match other patients."
    )
    own = " To compare with your own rule, name it under “Your programme”."
    causes = (
        " A difference in transplants comes from dropping the rule's criteria for the most "
        "transplants, from other caps, and from the lottery with the policy's own rules."
    )
    return words + (causes if comparator == CURRENT_RULE else own)
