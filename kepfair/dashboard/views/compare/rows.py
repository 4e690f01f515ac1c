"""One policy's row of figures, as HTML.

A table cannot hold Streamlit's buttons, so each row is a grid of its own that compare.css lines
up. Each figure carries its heading, which a screen reader reads and a narrow window shows.
"""

from collections.abc import Iterator, Sequence
from html import escape

from kepfair.dashboard.components.widgets import refusal_words
from kepfair.dashboard.views.compare.counting import CountedOtherwise, other_failures_words
from kepfair.dashboard.views.compare.options import Option
from kepfair.errors import InputError, KepfairError
from kepfair.lottery.comparison import Comparison, Outcome
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.comparison_words import (
    Figure,
    across_words,
    causes_label,
    sampling_words,
    shift_words,
)
from kepfair.reports.number_words import signed


def headings(first: str, columns: Sequence[Figure]) -> str:
    """The headings, each with its meaning as a tooltip, and all the meanings folded above."""
    cells = "".join(
        f'<span title="{escape(column.meaning)}" aria-hidden="true">{escape(column.heading)}</span>'
        for column in columns
    )
    entries = "".join(
        f"<dt>{escape(column.heading)}</dt><dd>{escape(column.meaning)}</dd>" for column in columns
    )
    return (
        f'<details class="kep-meanings"><summary>What the figures mean</summary><dl>{entries}</dl>'
        f'</details><div class="kep-row kep-headings" style="--figures: {len(columns)}">'
        f"<span>{escape(first)}</span>{cells}</div>"
    )


def row(
    option: Option,
    label: str,
    comparison: Comparison,
    columns: Sequence[Figure],
    number: int | None = None,
    is_coming: bool = False,
) -> str:
    outcome = comparison.outcomes[label]
    against = comparison.against(label) or outcome
    cells = "".join(_cell(column, outcome, against, option) for column in columns)
    caveats = " ".join(filter(None, _caveats(option, label, comparison, is_coming)))
    moved = "" if against is outcome else f"{shift_words(against, outcome)} "
    details = " ".join(_details(option, label, comparison, is_coming))
    cells += (
        f'<details class="kep-remark"><summary>{moved}<span>Details{_unseen(f" of {option.name}")}'
        f"</span></summary>{escape(details)}</details>"
    )
    if caveats:
        cells += f'<small class="kep-remark">{escape(caveats)}</small>'
    return _grid("kep-coming" * is_coming, option, cells, len(columns), number)


def waiting_row(option: Option) -> str:
    return _grid("kep-coming", option, '<small class="kep-remark">Working on it…</small>', 1)


def refused_row(option: Option, error: KepfairError) -> str:
    title, words = refusal_words(error)
    if type(error) is InputError:
        title = "This cannot be tried on your pool."
    elif isinstance(error, CountedOtherwise):
        title = "This is not shown yet."
    reason = f'<div class="kep-refusal"><b>{escape(title)}</b> {escape(words)}</div>'
    return _grid("kep-refused", option, reason, 1)


def _caveats(option: Option, label: str, comparison: Comparison, is_coming: bool) -> Iterator[str]:
    """What must be seen with the figures."""
    outcome = comparison.outcomes[label]
    yield other_failures_words(option, outcome.lottery)
    if option.samples:
        yield sampling_words(outcome, comparison.against(label) or outcome)
        yield across_words(comparison, label)
    yield option.caveat
    if is_coming or outcome.lottery.status != "optimal":
        yield "This is the best lottery so far." if is_coming else "This is not proven best."
        yield accuracy_words(outcome.lottery)


def _details(option: Option, label: str, comparison: Comparison, is_coming: bool) -> Iterator[str]:
    outcome = comparison.outcomes[label]
    yield option.words
    if not is_coming and (causes := causes_label(comparison, label)):
        change = signed(outcome.lottery.transplants - comparison.comparator.lottery.transplants)
        yield f"The difference from the current rule is {change} transplants: {causes}."


def _cell(column: Figure, outcome: Outcome, against: Outcome, option: Option) -> str:
    change, describe = "", column.change_text if option.scenario else column.direction
    if words := describe(outcome, against):
        is_better = (column.change(outcome, against) > 0) == column.more_is_better
        verdict, mark = ("better", "✓") if is_better else ("worse", "✗")
        change = (
            f' <small class="kep-{verdict}"><span aria-hidden="true">{mark}&nbsp;</span>{words}'
            f"{_unseen(f', which is {verdict}.')}</small>"
        )
    if aside := column.aside(outcome):
        change += f" <small>{aside}</small>"
    heading = f'<span class="kep-heading">{escape(column.heading)}: </span>'
    return f'<div class="kep-cell">{heading}<data>{column.text(outcome)}</data>{change}</div>'


def _unseen(words: str) -> str:
    return f'<span class="kep-unseen">{escape(words)}</span>'


def _grid(kind: str, option: Option, cells: str, count: int, number: int | None = None) -> str:
    name = escape(option.name)
    aside = escape(option.aside[:1].upper() + option.aside[1:].removesuffix("."))
    return (
        f'<div class="kep-row {kind}" style="--figures: {count}" role="group" aria-label="{name}">'
        f"<span>{f'{number}. ' if number else ''}<b>{name}</b> <small>{aside}.</small></span>"
        f"{cells}</div>"
    )
