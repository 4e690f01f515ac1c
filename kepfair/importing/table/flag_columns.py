"""A column of yes and no under a heading that we do not know. It may say who takes part."""

from collections.abc import Collection

from kepfair.importing.reading import words
from kepfair.importing.reading.builder import PoolBuilder
from kepfair.importing.reading.questions import IGNORE, Question, answer_flag, slug
from kepfair.importing.reading.report import few_quoted
from kepfair.importing.table.headings import ROLES, STATUS, is_altruist_flag
from kepfair.importing.table.participation import leave_out_by, status_column
from kepfair.importing.table.people_table import PeopleTable
from kepfair.importing.table.roles import REMARKS
from kepfair.pool.own_donors import is_agreement

_ENGLISH = "^(?:y|yes|true|x|n|no|false)$"
_MOST_OTHER_WORDS = 3  # such as "pending", beside yes and no


def could_be_flag(heading: str, values: Collection[str]) -> bool:
    is_known = words.is_ordinary(heading) or is_altruist_flag(heading) or is_agreement(heading)
    return not is_known and any(_is_yes(v) or words.is_a(words.NO, v) for v in values)


def check_flag(table: PeopleTable, column: int, builder: PoolBuilder) -> None:
    flags = status_column(table, column)
    if STATUS in table.layout.chosen and not table.layout.several[STATUS]:
        return  # the user has said that no column is a status
    key = slug(flags.heading)
    # Release 1.1 asked about this column, and its draws verify only under the answer given then.
    was_answered = is_agreement(flags.heading) and builder.report.given(key)
    is_flag = was_answered or could_be_flag(flags.heading, flags.values)
    if not is_flag or not _parts_people(flags.values):
        return
    yes = {value for value in flags.values if _is_yes(value)}
    marked = yes or {value for value in flags.values if words.is_a(words.NO, value)}
    shown = few_quoted(sorted(marked))
    choices = {
        "in": f"only those with {shown} take part",
        "out": f"those with {shown} are left out, and the rest take part",
        IGNORE: "the column decides nothing",
    }
    if not yes:  # nobody says no to mean that they take part, while the rest say nothing
        del choices["in"]
    doubt = f"{shown} may say who takes part"
    preview = flags.preview(flags.values)
    # In another language we cannot tell a decision from a harmless heading.
    is_foreign = any(value.isalpha() and not words.mentions(_ENGLISH, value) for value in marked)
    assumed = None if is_foreign or words.mentions(words.DECISION, flags.heading) else IGNORE
    answer = builder.report.ask(
        Question(key, flags.place, doubt, choices, preview, assumed=assumed)
    )
    if assumed and key not in builder.report.answers:
        builder.report.warn(
            f"{flags.place} has yes and no, and was taken to leave nobody out. If it does, give "
            f"it the role “{ROLES[STATUS]}”, or {answer_flag(key, 'in')} for yes to take part"
        )
    if answer in ("in", "out"):
        table.use([column], REMARKS)
        leaving = marked if answer == "out" else set(flags.values) - marked
        leave_out_by(table, column, leaving, builder)


def _is_yes(value: str) -> bool:
    return words.is_a(words.YES, value)


def _parts_people(values: Collection[str]) -> bool:
    """A column that says the same of everybody leaves nobody out, and 0, 1, 2 is a count."""
    yes, no = any(map(_is_yes, values)), any(words.is_a(words.NO, v) for v in values)
    rest = [v for v in values if not _is_yes(v) and not words.is_a(words.NO, v)]
    others = [v for v in rest if v.strip("-–—") and not words.is_a(words.UNTESTED, v)]
    if others:
        has_numbers = any(c.isdigit() for value in others for c in value)
        return yes and no and len(others) <= _MOST_OTHER_WORDS and not has_numbers
    return yes + no + bool(rest) > 1
