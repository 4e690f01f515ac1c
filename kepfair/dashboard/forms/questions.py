"""The questions about an upload: which column is which, and what the file leaves open."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.formats.reading.questions import Quantity, Question
from kepfair.formats.reading.report import Columns
from kepfair.formats.reading.values import number_text, parse_number
from kepfair.formats.table.headings import MAIN_ROLES, ROLES, ROLES_OF_SEVERAL

_MOST_AT_ONCE = 20

Key = Callable[[str], str]  # gives a widget's key for these files


def ask_questions(
    questions: Sequence[Question], waiting: Sequence[Question], answers: Mapping[str, str], key: Key
) -> dict[str, str]:
    """Return the answers as they now stand. Questions that are not `waiting` open on request."""
    given = dict(answers)
    if waiting:
        with st.container(border=True):
            given |= _form(waiting, answers, key, "Use these answers")
    if settled := [question for question in questions if question not in waiting]:
        with st.expander("Change how the file was read"):
            given |= _form(settled, answers, key, "Read it again")
    return given


def ask_columns(
    found: Columns, chosen: Mapping[str, str], needed: bool, key: Key
) -> dict[str, str]:
    """Return the choices as they now stand: only where they differ from what could be told."""
    names, picked = list(found.examples), {}
    with (
        st.expander("Which column is which", expanded=needed),
        st.form(key("columns"), border=False),
    ):
        table(
            [
                dict(zip(names, row, strict=True))
                for row in zip(*found.examples.values(), strict=True)
            ]
        )
        for role, place in zip(MAIN_ROLES, st.columns(3) + st.columns(3), strict=True):
            with place:
                picked[role] = _pick_columns(role, found, chosen, key)
        with st.expander("HLA typings, status and other columns"):
            more = [role for role in ROLES if role not in MAIN_ROLES]
            for role, place in zip(
                more, st.columns(3) + st.columns(2) + st.columns(2), strict=True
            ):
                with place:
                    picked[role] = _pick_columns(role, found, chosen, key)
        if chosen and needed:
            say(
                "Choose a different column for each. The donor, their patient, and the "
                "compatibilities or the typings are all needed.",
                "error",
            )
        if not st.form_submit_button("Use these columns", type="primary"):
            return dict(chosen)
    return {
        role: _joined(columns)
        for role, columns in picked.items()
        if role in chosen
        or tuple(columns) != found.roles.get(role, ())
        or (role in found.unclear and role != "pra")
    }


def _form(
    questions: Sequence[Question], answers: Mapping[str, str], key: Key, button: str
) -> dict[str, str]:
    given = {}
    with st.form(key(button), border=False):
        for number, question in enumerate(questions[:_MOST_AT_ONCE], 1):
            say(f"{question.place}: {question.doubt}.", title=f"{number}.")
            head, *rows = question.preview or [()]
            table([dict(zip(head, row, strict=True)) for row in rows])
            before = answers.get(question.key, question.assumed)
            answer = _answer(question, number, before, key(f"{button} {question.key} {before}"))
            if answer is not None and answer != before:
                given[question.key] = answer
        if len(questions) > _MOST_AT_ONCE:
            say(f"There are {len(questions) - _MOST_AT_ONCE:,} more after these.", "small")
        return given if st.form_submit_button(button, type="primary") else {}


def _answer(question: Question, number: int, before: str | None, key: str) -> str | None:
    """Labels are Markdown, so the file's own words appear only as options."""
    choices, answer = list(question.choices), None
    if choices:
        answer = st.selectbox(
            f"Answer {number}",
            choices,
            choices.index(before) if before in choices else None,
            lambda choice: question.choices[choice][0].upper() + question.choices[choice][1:],
            key=key,
        )
    if question.quantity:
        label = f"{'Or a number' if choices else 'Number'} for {number}"
        typed = _number(label, question.quantity, before, f"{key} number")
        # Of a choice and a number, the one that was just changed counts.
        if typed is not None and (answer is None or typed != before):
            return typed
    return answer


def _number(label: str, quantity: Quantity, before: str | None, key: str) -> str | None:
    kind: Any = int if quantity.whole else float
    value = parse_number(before or "")
    typed = st.number_input(
        label,
        kind(quantity.lowest),
        kind(quantity.highest),
        None if value is None else kind(value),
        kind(1),
        "%d" if quantity.whole else "%g",
        key,
        width=320,
    )
    say(f"{quantity.meaning[0].upper()}{quantity.meaning[1:]}.", "small")
    return None if typed is None else number_text(typed)


def _pick_columns(role: str, found: Columns, chosen: Mapping[str, str], key: Key) -> list[str]:
    names = [*found.examples, *found.elsewhere]
    told = [name for name in found.roles.get(role) or [chosen.get(role, "")] if name in names]
    widget = key(f"{role} {names}")
    if role in ROLES_OF_SEVERAL:
        return st.multiselect(ROLES[role], names, told, key=widget, placeholder="By their headings")
    index = names.index(told[0]) + 1 if told else 0
    name = st.selectbox(
        ROLES[role], ["", *names], index, lambda name: name or "No column", key=widget
    )
    return [name] if name else []


def _joined(columns: list[str]) -> str:
    """Several columns go by their letters, as a heading may hold a plus sign."""
    if len(columns) < 2:
        return "".join(columns)
    sheets = {name.partition(" (")[0].rpartition("!")[0] for name in columns}
    if len(sheets) > 1:
        return "+".join(columns)  # which fits no sheet, so the reader says so
    letters = "+".join(name.partition(" (")[0].rpartition("!")[2] for name in columns)
    return f"{sheet}!{letters}" if (sheet := sheets.pop()) else letters
