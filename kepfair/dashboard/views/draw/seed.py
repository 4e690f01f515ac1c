"""The last step of an official draw: type the seed, see it read back, and confirm."""

from dataclasses import dataclass

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import last_warnings, usable
from kepfair.errors import InputError
from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme.approvals import ask_to_redraw
from kepfair.programme.draws import draw_officially, draws_before, kept_lottery
from kepfair.programme.state import Seal
from kepfair.reports.glossary import define


@dataclass(frozen=True)
class _Entry:
    """A seed that waits to be confirmed, and how many draws the user was told came before it."""

    seal: Seal
    seed: str
    after: int


def tell_of_other_tab(session: Session) -> None:
    """A click that was meant for the page as it was must not draw, nor seem to have drawn."""
    draws = session.programme.state.round_draws
    if len(draws) > session.memory.get(_seen_key(session), len(draws)):
        entry = session.memory.pop("seed", None)
        is_unused = entry and all(drawn.seed != entry.seed for drawn in draws)
        ours = f" Nothing was drawn with your seed “{entry.seed}”." if is_unused else ""
        # A colleague's draw is no mishap, and the news at the top of the page tells of it.
        if entry or all(line.made_by == session.owner for line in session.news):
            title = "Another tab has made an official draw meanwhile."
            say(f"It is shown below.{ours}", "error", title)
    session.memory[_seen_key(session)] = len(draws)


def expect_draw(session: Session) -> None:
    """The draw that the next run finds was made in this tab."""
    session.memory.pop(_seen_key(session), None)


def seed_view(session: Session, seal: Seal) -> None:
    st.subheader("Draw, once the seed is known")
    entry = session.memory.get("seed")
    if entry and entry.seal == seal:
        _read_back(session, entry)
    else:
        _ask(session, seal)


def _ask(session: Session, seal: Seal) -> None:
    with st.form(f"draw {hash(seal)}", border=False, width=720):
        seed = st.text_input(
            "Seed",
            placeholder="Write it in the form that you announced",
            help=define("seed", "ticket"),
        )
        sure = st.checkbox("The fingerprint was announced before this seed was known")
        is_sent = st.form_submit_button("Check the seed", type="primary")
        st.caption("You will see the seed once more before anything is drawn.")
        if not is_sent or not usable(seed):
            return
        if not sure:
            say("Nothing was drawn. Announce the fingerprint first, then tick the box.", "error")
        elif any(
            (d.fingerprint, d.seed) == (seal.fingerprint, seed)
            for d in session.programme.state.round_draws
        ):
            say("That seed has been used already, and the plan that it gave stands.", "info")
        else:
            after = draws_before(session.programme, seal, seed)
            session.memory["seed"] = _Entry(seal, seed, after)
            st.rerun()


def _read_back(session: Session, entry: _Entry) -> None:
    kept, reason = kept_lottery(session.programme, entry.seal.fingerprint), ""
    with st.form(f"confirm {hash(entry)}", enter_to_submit=False):
        say("An official draw cannot be undone.", "lead", "Is this the seed, exactly?")
        st.code(entry.seed, language=None, wrap_lines=True)
        say(
            f"It has {counted(len(entry.seed), 'character')}, and spaces and capitals count. "
            f"It must have become known after the seal, at {moment(entry.seal.sealed_at)}. "
            f"The source that you announced: {entry.seal.seed_source}"
        )
        last_warnings(session, kept.pool, kept.solution)
        if entry.after:
            reason = _ask_reason(session, entry.after)
        with st.container(horizontal=True):
            label = "Make the redraw" if entry.after else "Make the official draw"
            label = "Ask for approval" if _is_asked(session, entry) else label
            confirmed = st.form_submit_button(label, type="primary")
            if st.form_submit_button("Change the seed"):
                del session.memory["seed"]
                st.rerun()
    if confirmed and entry.after and not reason.strip():
        say("Nothing was drawn. Say why another draw is needed.", "error")
    elif confirmed:
        _draw(session, entry, reason)


def _ask_reason(session: Session, earlier: int) -> str:
    others = ", counting your other programmes with this pool" * (
        earlier > len(session.programme.state.round_draws)
    )
    say(
        f"This round has had {counted(earlier, 'official draw')}{others}. Another is marked as a "
        "redraw wherever it appears, and your reason is recorded. If a crossmatch was positive or "
        "somebody withdrew, repair the plan instead.",
        "warning",
        "This would be a redraw.",
    )
    return st.text_input("Why is another draw needed?", max_chars=300)


def _draw(session: Session, entry: _Entry, reason: str) -> None:
    try:
        make = ask_to_redraw if _is_asked(session, entry) else draw_officially
        make(session.programme, entry.seal, entry.seed, after=entry.after, reason=reason)
    except InputError:
        if session.programme.refresh():
            st.rerun()  # The page then shows the other tab's draw.
        del session.memory["seed"]
        raise
    del session.memory["seed"]
    expect_draw(session)
    st.rerun()


def _is_asked(session: Session, entry: _Entry) -> bool:
    return bool(entry.after) and session.programme.state.needs_second_person


def _seen_key(session: Session) -> str:
    return f"draws seen {session.programme.id} {session.programme.state.round}"
