"""A seal or a redraw that waits for a second person, and that person's answer."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.checklist import PARTS, checklist_view
from kepfair.dashboard.views.draw.confirm import confirmation_view
from kepfair.dashboard.views.draw.seed import expect_draw
from kepfair.errors import InputError
from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme import approvals
from kepfair.programme.roles import Permission
from kepfair.programme.state import Request

_WHO_APPROVES = (
    "Ask an approver, or an owner who did not make the request, to open this page. kepfair sends "
    "them no message."
)


def request_view(session: Session) -> bool:
    """Show the request if there is one, and return whether it is waiting."""
    programme = session.programme
    if (request := programme.state.request) is None:
        return False
    who = f"{request.asked_by} asked for a {request.kind} at {moment(request.asked_at)}."
    if approvals.is_request_void(programme):
        say(f"{who} {approvals.VOID}", "warning", "This request can no longer be approved.")
        _withdraw_button(session, "Dismiss the request")
        return False
    with st.container(border=True, key="request"):
        st.subheader(f"A {request.kind} is waiting for approval")
        say(f"{who} It lapses if the pool, the rules or the policy change.")
        _what_is_asked(request)
        pool, result = approvals.requested_lottery(programme)
        checklist_view(session, pool, result, request.doubts)
        if confirmation := session.results.confirmation(request.fingerprint):
            confirmation_view(confirmation)
        if session.may(Permission.APPROVE) and request.asked_by != session.owner:
            _answer(session, request)
        else:
            say(_WHO_APPROVES, "info")
            _withdraw_button(session, "Withdraw the request")
    return True


def _what_is_asked(request: Request) -> None:
    lines = [f"Lottery fingerprint (SHA-256): {request.fingerprint}"]
    if request.kind == "seal":
        lines.append(f"The seed will be: {request.seed_source}")
    else:
        earlier = counted(request.after, "official draw")
        say(request.reason, "warning", f"It would come after {earlier}. The reason given:")
        lines += [
            f"The announced source of the seed: {request.seed_source}",
            f"The seed: {request.seed}",
        ]
    st.code("\n".join(lines), language=None, wrap_lines=True)


def _answer(session: Session, request: Request) -> None:
    key, state = f"answer {hash(request)}", st.session_state

    def approve() -> None:
        if unchecked := [part for part in PARTS if not state[f"{key} {part}"]]:
            raise InputError(f"Nothing was approved. Check the {unchecked[0]}, and tick their box.")
        approvals.approve(session.programme)
        session.memory.pop("seal", None)
        expect_draw(session)

    def decline() -> None:
        approvals.decline(session.programme, state[f"{key} reason"])

    with st.form(key, border=False):
        for part in PARTS:
            st.checkbox(f"I have checked the {part}", key=f"{key} {part}")
        label = f"Approve and {request.kind}"
        st.form_submit_button(label, type="primary", on_click=action(approve))
    with st.expander("Decline it"), st.form(f"{key} decline", border=False):
        st.text_input("Why do you decline it?", max_chars=300, key=f"{key} reason")
        st.form_submit_button("Decline the request", on_click=action(decline))


def _withdraw_button(session: Session, label: str) -> None:
    if session.may(Permission.EDIT):
        st.button(label, on_click=action(approvals.withdraw), args=[session.programme])
