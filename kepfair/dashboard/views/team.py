"""A programme's team: who has which role, and whether a second person must approve."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.kept import delete_made_from
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.programme.roles import ROLES, Permission, Role, permits
from kepfair.programme.team import add_person, change_role, require_second_person
from kepfair.reports.glossary import define
from kepfair.study.library import Library

_ROLE_WORDS: dict[Role, str] = {
    "viewer": "Sees the results, but no patient's or donor's id.",
    "coordinator": "Edits the pool and the policy, finds lotteries, and runs the rounds.",
    "approver": "Sees the pool and the draws, and approves seals and redraws.",
    "owner": "Does all of that, manages the team, and can rename, export and delete the programme.",
}
_NO_ADDRESS = "Whoever uses it without sign-in"


def team_view(session: Session) -> None:
    team = session.repository.team()
    say(f"“{session.programmes[session.programme_id]}” has a team of {len(team)}.", "lead")
    if session.may(Permission.MANAGE):
        for address, role in team.items():
            _person(session, address, role)
        _add_form(session, len(team))
        _second_person(session)
    else:
        table([{"Person": address or _NO_ADDRESS, "Role": role} for address, role in team.items()])
    st.header("What each role may do")
    table([{"Role": role.title(), "What it allows": words} for role, words in _ROLE_WORDS.items()])


def _person(session: Session, address: str, role: Role) -> None:
    # A box under a new key shows the saved role again, also after a change that was refused.
    key = f"role {session.form_key} {address} {role}"

    def change(after: Role | None) -> None:
        session.renew_forms()
        programme = session.programme
        change_role(programme, address, role, after)
        if not permits(after, Permission.SEE_IDS):
            delete_made_from(Library(address), programme.id)

    with st.container(horizontal=True, vertical_alignment="center", width=720):
        say((address or _NO_ADDRESS) + " (you)" * (address == session.owner))
        st.selectbox(
            f"Role of {address}",
            list(ROLES),
            list(ROLES).index(role),
            str.title,
            key=key,
            on_change=action(lambda: change(st.session_state[key])),
            label_visibility="collapsed",
            width=170,
        )
        st.button("Remove", f"remove {key}", on_click=action(change), args=[None])


def _add_form(session: Session, size: int) -> None:
    key, state = f"add {session.programme_id} {size}", st.session_state

    def add() -> None:
        add_person(session.programme, state[f"{key} address"], state[f"{key} role"])

    with st.form(key, width=720):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("E-mail address", key=f"{key} address", max_chars=254)
            st.selectbox("Their role", list(ROLES), 0, str.title, f"{key} role", width=170)
            st.form_submit_button("Add them", type="primary", on_click=action(add))
        st.caption(
            "kepfair sends them no message. Once they sign in, they find the programme on the "
            "Workspaces page. Whoever runs the server must also allow their address."
        )


def _second_person(session: Session) -> None:
    is_required = session.programme.state.needs_second_person

    def switch() -> None:
        session.renew_forms()
        require_second_person(session.programme, not is_required)

    st.toggle(
        "A second person must approve each seal and redraw",
        is_required,
        f"second person {session.form_key} {is_required}",
        help=f"{define('seal')}\n\n**Redraw.** Any official draw after the first in a round.",
        on_change=action(switch),
    )
