"""The part of the form that says whose histories are run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download, page_words
from kepfair.dashboard.forms.questions import ask_questions
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.over_time import fields
from kepfair.errors import InputError
from kepfair.importing.history.files import LoadedHistory, history_bytes, parse_history
from kepfair.importing.history.template import history_template
from kepfair.importing.pools import pool_bytes
from kepfair.importing.reading.record import ReadingOptions
from kepfair.importing.reading.report import PoolFileError
from kepfair.pool.history import History, is_count_of_rounds
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.history import recorded_history
from kepfair.simulation.generator import require_typed

# The files that hold a copy of the programme in use.
OWN_FILES = _START, _ROUNDS = "start.json", "rounds.json"
_UPLOADS = "history uploads"


@dataclass(frozen=True)
class Source:
    """`people` are known beforehand. A `history` is replayed; others are generated.

    Either is kept with the simulation, as a `file` with this `content`.
    """

    name: str
    people: Pool | None = None
    history: History | None = None
    file: str = ""
    content: Callable[[], bytes] = bytes
    notes: tuple[str, ...] = ()
    is_in_use: bool = False

    @property
    def has_scores(self) -> bool:
        return not self.people or all(t.score is not None for t in self.people.compatibilities)


def source_form(session: Session) -> Source | None:
    """None, with the reason on the page, while the choice cannot be used."""
    choices: dict[str, Callable[[Session], Source | None]] = {
        "Made-up people, like the UK's": lambda _: Source("A UK-like programme")
    }
    if session.programmes:
        choices["My pool, then made-up arrivals"] = _from_pool
    choices["Our past rounds, from a file"] = _uploaded
    if session.programmes and session.programme.state.rounds:
        choices["This programme's rounds"] = _recorded
    names = list(choices)
    chosen = fields.one_of("Patients and donors to simulate", names, names[0], width=380)
    try:
        return choices[chosen](session)
    except InputError as error:
        say(page_words(error), "error")
        return None


def _from_pool(session: Session) -> Source:
    require_typed(session.pool)
    pool = session.programme.seen.usable_pool
    if not any(is_count_of_rounds(name) for one in pool.patients for name in one.attributes):
        say(
            "Your patients will start with no allocation points for waiting. If a column has "
            "their months waited, name it on the Pool page, under People.",
            "small",
        )
    return Source(
        f"From {session.programme.name}",
        pool,
        file=_START,
        content=partial(pool_bytes, pool, "json"),
        is_in_use=True,
    )


def _recorded(session: Session) -> Source:
    recorded = recorded_history(session.programme)
    return _replayed(session.programme.name, recorded.history, recorded.notes, _ROUNDS)


def _replayed(
    name: str, history: History, notes: tuple[str, ...], file: str = "history.json"
) -> Source:
    pool = history.pool
    say(
        f"It has {counted(history.rounds, 'round')}, {counted(len(pool.patients), 'patient')}, "
        f"{counted(len(pool.altruists), 'altruist')} and "
        f"{counted(len(history.failing), 'transplant')} that would not go ahead.",
        "good",
    )
    for note in notes:
        say(note, "small")
    return Source(name, pool, history, file, partial(history_bytes, history), notes)


def _uploaded(_: Session) -> Source | None:
    # An uploader that leaves the page comes back empty, so its last files are kept apart.
    forget = partial(st.session_state.pop, _UPLOADS, None)
    fresh = st.file_uploader("History file", accept_multiple_files=True, on_change=action(forget))
    uploads = st.session_state[_UPLOADS] = fresh or st.session_state.get(_UPLOADS, [])
    if uploads and not fresh:
        names = ", ".join(upload.name for upload in uploads)
        say(f"Until you upload another file, the last one is used: {names}.", "small")
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Example table", "history.xlsx", history_template, needs=None)
        st.caption(
            "Upload a pool's table with the dates on which people came and left, and a sheet with "
            "the dates of the rounds. UK JSON with arrivals and departures also works."
        )
    if not uploads:
        return None
    label = "Dates of the rounds, if the file has no sheet of them"
    typed = st.text_input(
        label, placeholder="2024-01-15; 2024-04-15; 2024-07-15", **fields.kept(label)
    )
    dates = (typed,) if typed.strip() else ()
    ids = tuple(upload.file_id for upload in uploads)
    answers = st.session_state.setdefault("history answers", {}).get(ids, {})
    files = {upload.name: upload.getvalue() for upload in uploads}
    outcome = _read(
        (ids, dates, answers), partial(parse_history, files, ReadingOptions(answers=answers), dates)
    )
    waiting = outcome.unanswered if isinstance(outcome, PoolFileError) else ()
    given = ask_questions(outcome.questions, waiting, answers, lambda name: f"history {name} {ids}")
    if given != answers:
        st.session_state["history answers"] = {ids: given}
        st.rerun()
    if isinstance(outcome, LoadedHistory):
        return _replayed(uploads[0].name, outcome.history, outcome.warnings)
    if not outcome.only_asks:
        raise outcome
    return None


def _read(key: object, read: Callable[[], LoadedHistory]) -> LoadedHistory | PoolFileError:
    """The last reading is kept, since the page runs again on every click."""
    if st.session_state.get("history read", [None])[0] != key:
        try:
            with st.spinner("Reading the history"):
                st.session_state["history read"] = key, read()
        except PoolFileError as error:
            st.session_state["history read"] = key, error.with_traceback(None)
    return st.session_state["history read"][1]
