"""The fields in which a user answers what a file leaves open."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.importing.reading.questions import Quantity, Question
from kepfair.importing.reading.values import number_text, parse_number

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


def _form(
    questions: Sequence[Question], answers: Mapping[str, str], key: Key, button: str
) -> dict[str, str]:
    given = {}
    with st.form(key(button), border=False):
        for number, question in enumerate(questions[:_MOST_AT_ONCE], 1):
            say(f"{question.place}: {question.doubt}.", title=f"{number}.")
            preview_table(question)
            before = answers.get(question.key, question.assumed)
            answer = answer_field(
                question, str(number), before, key(f"{button} {question.key} {before}")
            )
            if answer is not None and answer != before:
                given[question.key] = answer
        if len(questions) > _MOST_AT_ONCE:
            say(
                f"There are {len(questions) - _MOST_AT_ONCE:,} more questions after these.", "small"
            )
        return given if st.form_submit_button(button, type="primary") else {}


def preview_table(question: Question) -> None:
    head, *rows = question.preview or [()]
    table([dict(zip(head, row, strict=True)) for row in rows])


def answer_field(question: Question, number: str, before: str | None, key: str) -> str | None:
    """The answer as it now stands. A question with no `number` stands right beside its field.

    Labels are Markdown, so the file's own words appear only as options.
    """
    choices, answer = list(question.choices), None
    if choices:
        answer = st.selectbox(
            f"Answer {number}".strip(),
            choices,
            choices.index(before) if before in choices else None,
            lambda choice: question.choices[choice][0].upper() + question.choices[choice][1:],
            key=key,
            placeholder="Choose how kepfair should read this",
            label_visibility="visible" if number else "collapsed",
        )
    if question.quantity:
        label = f"{'Or a number' if choices else 'Number'}{number and f' for {number}'}"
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
