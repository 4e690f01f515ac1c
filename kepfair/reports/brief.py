"""The brief for a board: two printed pages, in one HTML file that names no patient.

The first page has the answer: one option against today. The others follow on the second.
It stays two pages because its tables have a largest size, a crowded second page is set smaller,
and brief.html ends any text that runs past its lines with an ellipsis. Results by member or by a
chosen column follow as an annex.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from kepfair import __version__
from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE
from kepfair.fairness.policy import Policy
from kepfair.lottery.comparison import Comparison, Outcome, shift
from kepfair.lottery.recount import with_failures
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.reports.comparison_words import (
    causes_label,
    counted_words,
    counting_words,
    dropped_words,
    figures,
    interval_label,
)
from kepfair.reports.conclusion import Conclusion
from kepfair.reports.glossary import TERMS
from kepfair.reports.group_words import GROUP_CELLS, group_rows
from kepfair.reports.labels import ratio
from kepfair.reports.member_results import MEMBER_CELLS, compared_members
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import FLOORS, setting_words
from kepfair.reports.templates import rendered

MOST_OPTIONS = 7
MOST_COLUMNS = 4
LONGEST_QUESTION = 160
_LINES_ON_A_PAGE = 44
# With fewer characters of reasons than this, the first page has room for a line for each term.
_SHORT_TEXT = 1000
_TERMS = (
    "plan",
    "cycle",
    "chain",
    "altruist",
    "lottery",
    "chance",
    "matchable",
    "pra",
    "transplants on average",
)


@dataclass(frozen=True)
class BriefOption:
    name: str
    words: str
    has_own_settings: bool = False


@dataclass(frozen=True)
class OverTime:
    """Results over many rounds. The first row of `cells` has the headings, and the first column
    the policies' names. There can be a row for each option, and `MOST_COLUMNS` columns."""

    caption: str
    cells: Sequence[Sequence[str]] = ()


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What is put to a board.

    Attributes:
        options: The comparison's lotteries that are printed, its comparator first.
        chosen: The option with which the brief leads, and `conclusion` what is said of it.
        reasons: Paragraphs on where the difference comes from, and on why it was chosen.
        is_over_time: Whether the conclusion comes from a simulation, and not from the comparison.
        column: A column of the pool, by which an annex gives each option's results.
    """

    question: str
    pool_name: str
    made: str
    shared: Policy
    comparison: Comparison
    options: Mapping[str, BriefOption]
    chosen: BriefOption
    conclusion: Conclusion
    reasons: Sequence[str] = ()
    is_over_time: bool = False
    column: str | None = None


@dataclass(frozen=True)
class _Line:
    number: str
    option: BriefOption
    outcome: Outcome
    against: Outcome
    remark: str


def brief_bytes(brief: Brief, over_time: OverTime | None = None) -> bytes:
    _require_room(brief, over_time)
    comparison = brief.comparison
    lines = [
        _Line(
            str(k),
            option,
            comparison.outcomes[label],
            comparison.against(label) or comparison.outcomes[label],
            _remark(comparison, label),
        )
        for k, (label, option) in enumerate(brief.options.items(), 1)
    ]
    what_ifs = [line for line, k in zip(lines, brief.options, strict=True) if k in comparison.twins]
    settings, counting = _settings(brief.shared), counting_words(comparison)
    sharing = [line for line in lines if not line.option.has_own_settings]
    return rendered(
        "brief.html",
        brief=brief,
        pool_name="" if names_somebody(brief.pool_name, comparison.pool) else brief.pool_name,
        lines=lines,
        what_ifs=_named(what_ifs) if what_ifs else "",
        longest_bar=max(sum(bar.values) for bar in brief.conclusion.bars) or 1,
        figures=figures(comparison),
        sharing=_named(sharing) if sharing else "",
        settings=settings,
        is_crowded=_is_crowded(len(lines), len(settings), over_time),
        has_room=len("".join([brief.chosen.words, *brief.reasons, counting])) < _SHORT_TEXT,
        terms=[TERMS[key] for key in _terms(brief, over_time)],
        counting=counting,
        over_time=over_time,
        annex=list(_annex(brief)),
        limits=list(_limits(brief, lines, over_time)),
        version=__version__,
        counted=counted,
        number=number,
        percent=percent,
        shift=shift,
    )


def _is_crowded(options: int, settings: int, over_time: OverTime | None) -> bool:
    """An option takes about five lines, and the results over time seven above their rows."""
    later = 7 + len(over_time.cells) if over_time else 0
    return 5 * options + settings + later > _LINES_ON_A_PAGE


def _remark(comparison: Comparison, label: str) -> str:
    words = causes_label(comparison, label) or interval_label(comparison, label)
    return words and f"Change in transplants: {words}."


def _terms(brief: Brief, over_time: OverTime | None) -> list[str]:
    has_intervals = over_time or any(o.samples for o in brief.comparison.outcomes.values())
    return [*_TERMS, *["history"] * bool(over_time), *["interval"] * bool(has_intervals)]


def names_somebody(text: str, pool: Pool) -> bool:
    """Whether a user's text has an id of the pool. One that is a number could be any number, so
    it counts only after a word such as "patient"."""

    def pattern(name: str) -> str:
        noun = r"(patient|pair|donor|altruist|recipient)s?\W+" * name.isdigit()
        return rf"(?<!\w){noun}{re.escape(name)}(?!\w)"

    ids = (
        name for name in (*pool.patient_by_id, *pool.donor_by_id) if name.lower() in text.lower()
    )
    return any(re.search(pattern(name), text, re.IGNORECASE) for name in ids)


def _annex(brief: Brief) -> Iterator[tuple[str, list[dict[str, str]], str]]:
    """The title, the rows and the note of each table."""
    headings = {label: f"Option {k}" for k, label in enumerate(brief.options, 1)}
    if cells := compared_members(brief.comparison):
        rows = [
            {"Centre or country": name}
            | {heading: cells[label][name] for label, heading in headings.items()}
            for name in next(iter(cells.values()))
        ]
        yield "each centre or country, in the shared pool and alone", rows, MEMBER_CELLS
    if brief.column and (rows := group_rows(brief.comparison, brief.column, headings)):
        yield f"results by {brief.column.replace('_', ' ')}", rows, GROUP_CELLS


def _require_room(brief: Brief, over_time: OverTime | None) -> None:
    if len(brief.options) > MOST_OPTIONS:
        raise InputError(f"The brief has room for {MOST_OPTIONS} options. Choose fewer.")
    cells = over_time.cells if over_time else ()
    if len(cells) > MOST_OPTIONS + 1 or any(len(row) > MOST_COLUMNS for row in cells):
        raise InputError(
            f"The brief has room for the results over time of {MOST_OPTIONS} policies, in "
            f"{MOST_COLUMNS} columns. Choose fewer."
        )


def _settings(shared: Policy) -> dict[str, str]:
    """What the policies share, by subject, with counts in place of patients' ids."""
    bare = replace(shared, concept=BASELINE.name, scheme="", floors=(), current=None)
    _, *rows = setting_words(with_failures(bare, Policy()), with_ids=False).items()
    if shared.weights != Policy.weights:
        rows.append(("Weights", f"Transplants and fairness are weighted {ratio(shared.weights)}."))
    if shared.floors:
        rows.append((FLOORS, f"A minimum is set for {counted(len(shared.floors), 'group')}."))
    return dict(rows)


def _named(lines: Sequence[_Line]) -> str:
    *rest, last = (line.number for line in lines)
    return f"options {', '.join(rest)} and {last}" if rest else f"option {last}"


def _limits(brief: Brief, lines: Sequence[_Line], over_time: OverTime | None) -> Iterator[str]:
    shared = (line.outcome.lottery for line in lines if not line.option.has_own_settings)
    yield f"{dropped_words(shared)} {counted_words(brief.comparison)}".strip()
    yield "The chances are for one round on one pool, and another pool gives other figures." + (
        " Nothing here shows what a policy does over many rounds, and fairness in one round "
        "does not by itself become fairness over time."
    ) * (over_time is None)
    if drawn := [line for line in lines if line.outcome.samples]:
        yield f"The averages for {_named(drawn)} on the next page rest on generated pools."
    everybody = set(brief.comparison.everybody)
    cautions = {
        "There is only one plan in {}. An equally good plan may match other patients, which "
        "would change who gains and loses.": lambda lottery: len(lottery.plans) == 1,
        "Some patients withdraw in {}. They count as having no chance.": (
            lambda lottery: not everybody <= {*lottery.matchable, *lottery.unmatchable}
        ),
        "The result is not proven best for {}.": lambda lottery: lottery.status != "optimal",
    }
    for words, applies in cautions.items():
        if concerned := [line for line in lines if applies(line.outcome.lottery)]:
            yield words.format(f"{_named(concerned)} on the next page")
    yield "This is decision support. It does not replace crossmatching or clinical review."
