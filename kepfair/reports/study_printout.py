"""A study's answers as text. The tables are Markdown, and line up in a terminal too."""

from collections.abc import Iterator, Mapping, Sequence

from kepfair.reports.glossary import TERMS
from kepfair.reports.policy_words import plain_name
from kepfair.reports.study_questions import CELLS, NO_ANSWER, answers, conclusion, coverage
from kepfair.study.row import Row


def printout(table: Sequence[Row]) -> str:
    found = answers(table)
    parts = [conclusion(found, table), coverage(table)]
    for number, answer in enumerate(found, 1):
        reading = answer.reading if answer.grids else NO_ANSWER
        parts.append(f"## {number}. {answer.question}\n{reading}")
        for grid in answer.grids:
            parts += [grid.title, markdown_table([_named(row) for row in grid.as_text()])]
    terms = dict.fromkeys(key for answer in found if answer.grids for key in answer.terms)
    meanings = (f"- {TERMS[key].label}: {TERMS[key].meaning}" for key in terms)
    return "\n\n".join([*parts, "\n".join(["## How to read the tables", CELLS, *meanings])])


def _named(row: Mapping[str, str]) -> dict[str, str]:
    return {plain_name(heading): plain_name(cell) for heading, cell in row.items()}


def markdown_table(rows: Sequence[Mapping[str, str]]) -> str:
    return "\n".join(_lines(rows))


def _lines(rows: Sequence[Mapping[str, str]]) -> Iterator[str]:
    widths = {name: max(len(name), *(len(row[name]) for row in rows)) for name in rows[0]}
    header, rule = {name: name for name in widths}, {n: "-" * width for n, width in widths.items()}
    for row in (header, rule, *rows):
        yield f"| {' | '.join(row[name].ljust(width) for name, width in widths.items())} |"
