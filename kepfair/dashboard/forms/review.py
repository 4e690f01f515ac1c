"""The review of an uploaded table: the open questions, then each sheet and column with its role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.forms.questions import Key, answer_field, preview_table
from kepfair.importing.reading.explanation import left_out_groups
from kepfair.importing.reading.questions import Question
from kepfair.importing.reading.record import ReadingRecord
from kepfair.importing.reading.review import Review, ReviewedSheet
from kepfair.importing.table import roles
from kepfair.pool.listing import counted

_WIDTHS = [3, 4, 4]
_MOST_COLUMNS, _MOST_DOUBTS, _MOST_ROWS = 120, 30, 200
_AS_PROPOSED = "Undo my change"

Place = tuple[str | None, int | None]  # a sheet's name, and a column or None for the whole sheet


@dataclass(frozen=True)
class ReviewForm:
    """Draws the review, and writes what the user changes into `changes` and `answers`.

    Attributes:
        questions: All that the reading put. The `waiting` ones have no answer yet.
        settled: The answers that the reading used, a profile's among them.
    """

    review: Review
    questions: Sequence[Question]
    waiting: Sequence[Question]
    settled: Mapping[str, str]
    changes: dict[tuple[str, int | None], str]
    answers: dict[str, str]
    key: Key

    def draw_questions(self) -> None:
        """Those that must be answered. Once one is, it moves to its column's row."""
        for number, question in enumerate(self.waiting[:_MOST_DOUBTS]):
            with st.container(key=f"open-question-{number}", gap="xsmall"):
                say(question.place, "small")
                self._doubts([question])
        if (more := len(self.waiting) - _MOST_DOUBTS) > 0:
            say(f"After these there will be {counted(more, 'more question')}.", "small")

    def draw_columns(self) -> None:
        assumed = [q for q in self.questions if q not in self.waiting and q.key not in self.settled]
        label = f"Show and change the {counted(len(assumed), 'assumption')} that kepfair made"
        shows_all = bool(assumed) and st.toggle(label, key=self.key("assumed"))
        doubts: dict[Place, list[Question]] = {}
        settled = [
            q for q in self.questions if q not in self.waiting and (shows_all or q not in assumed)
        ]
        for question in settled[:_MOST_DOUBTS]:
            doubts.setdefault(self.review.locate(question.place), []).append(question)
        numbers = count()
        with st.container(key="review", gap=None):
            with st.container(key="review-head"):
                headings = ("Sheet or column", "Some of its values", "What it holds (its role)")
                for place, heading in zip(st.columns(_WIDTHS), headings, strict=True):
                    place.markdown(f"**{heading}**")
            for position, sheet in enumerate(self.review.sheets.values(), 1):
                self._sheet(sheet, position, doubts, numbers)
            if elsewhere := doubts.get((None, None)):
                with self._row("row", numbers):
                    self._doubts(elsewhere)

    def _sheet(
        self,
        sheet: ReviewedSheet,
        position: int,
        doubts: dict[Place, list[Question]],
        numbers: count,
    ) -> None:
        where = f" of sheet {position}" if len(self.review.sheets) > 1 else ""
        in_matrix = [k for k, column in sheet.columns.items() if column.role == roles.MATRIX]
        listed = (
            [] if sheet.role == roles.NOT_USED else [k for k in sheet.columns if k not in in_matrix]
        )
        listed = listed[:_MOST_COLUMNS]
        own = [
            q
            for (name, k), found in doubts.items()
            if name == sheet.name and k not in listed
            for q in found
        ]
        with self._row("sheet", numbers):
            name, values, role = st.columns(_WIDTHS, vertical_alignment="center")
            with name:
                say("", title=sheet.name)
            with values:
                if in_matrix:
                    first, last = (sheet.columns[k].letter for k in (in_matrix[0], in_matrix[-1]))
                    say(f"Columns {first} to {last} are a grid of who can give to whom.", "small")
            with role:
                self._role((sheet.name, None), sheet.role, f"Role of sheet {position}")
            self._doubts(own)
        for number in listed:
            column, questions = sheet.columns[number], doubts.get((sheet.name, number), [])
            with self._row("row", numbers):
                name, values, role = st.columns(_WIDTHS, vertical_alignment="center")
                with name:
                    say(column.heading or "(no heading)", title=column.letter)
                with values:
                    say("  |  ".join(column.values).replace("\n", " ") or "(empty)", "small")
                with role:
                    self._role(
                        (sheet.name, number), column.role, f"Role of column {column.letter}{where}"
                    )
                self._doubts(questions)

    def _row(self, kind: str, numbers: count) -> st.delta_generator.DeltaGenerator:
        return st.container(key=f"review-{kind}-{next(numbers)}", gap="xsmall")

    def _role(self, place: tuple[str, int | None], role: str, label: str) -> None:
        is_sheet = place[1] is None
        names = {**(roles.SHEET_ROLES if is_sheet else roles.COLUMN_ROLES), "": _AS_PROPOSED}
        choosable = roles.CHOOSABLE_FOR_SHEETS if is_sheet else roles.CHOOSABLE
        options = [
            *([] if role in choosable else [role]),
            *choosable,
            *[""] * (place in self.changes),
        ]
        picked = st.selectbox(
            label,
            options,
            options.index(role),
            names.__getitem__,
            self.key(f"role {place} {role}"),
            disabled=role == roles.HIDDEN,
            label_visibility="collapsed",
        )
        if not picked:
            del self.changes[place]
        elif picked != role:
            self.changes[place] = picked

    def _doubts(self, questions: Sequence[Question]) -> None:
        for question in questions:
            is_waiting = question in self.waiting
            before = None if is_waiting else self.settled.get(question.key, question.assumed)
            words, field = st.columns([sum(_WIDTHS[:2]), _WIDTHS[2]])
            with words:
                if question.key in self.settled and before:
                    say(f"{question.choices.get(before, before)}.", title="You answered:")
                    say(f"The question was: {question.doubt}.", "small")
                else:
                    say(
                        f"{question.doubt}.", title="Needs an answer:" if is_waiting else "Assumed:"
                    )
                if is_waiting:
                    preview_table(question)
            with field:
                answer = answer_field(question, "", before, self.key(f"{question.key} {before}"))
            if answer is not None and answer != before:
                self.answers[question.key] = answer


def left_out_view(review: Review, record: ReadingRecord | None) -> None:
    """Every row that gives nobody to the pool, and everybody who takes no part."""
    skipped = list(review.skipped.values())
    rows = [
        {"Left out": r.place, "What the row says": r.text, "Why": r.reason}
        for r in skipped[:_MOST_ROWS]
    ]
    for reason, people in left_out_groups(record).items() if record else ():
        rows.append(
            {"Left out": people, "What the row says": "", "Why": reason[0].upper() + reason[1:]}
        )
    table(rows)
    if len(skipped) > _MOST_ROWS:
        say(f"To list all {len(skipped):,} rows that were left out, run: kepfair check", "small")
