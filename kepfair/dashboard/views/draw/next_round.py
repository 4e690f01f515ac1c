"""Starting the next round: who stays, who arrives, and a look at the new pool first."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.forms.upload import cancel_upload, upload_pool
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.news import pick
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.importing.pools import LoadedPool
from kepfair.pool.changes import Person, PoolChanges, pool_changes
from kepfair.pool.listing import counted, first_few
from kepfair.pool.model import Pool
from kepfair.pool.people_words import by_reason, people_words, reasons_words, transplants_words
from kepfair.programme.log import pool_differences
from kepfair.programme.next_round import Arrivals, NextRound, can_set_up, start_round
from kepfair.programme.opened import Snapshot
from kepfair.programme.roles import Permission
from kepfair.reports.log_words import difference_rows

_NOBODY, _ADDITIONS, _WHOLE = "Nobody new", "A file of the new arrivals", "A file of the whole pool"
_MOST_NAMED = 300


def next_round_view(session: Session) -> None:
    if session.may(Permission.EDIT):
        st.subheader(f"Set up round {session.programme.state.round + 1}")
        _set_up_or_explain(session)


def set_up_again_view(session: Session) -> None:
    state = session.programme.state
    if can_set_up(state) and session.may(Permission.EDIT):
        with st.expander(f"Set up round {state.round} again"):
            _set_up_or_explain(session)


def _set_up_or_explain(session: Session) -> None:
    try:
        _set_up(session, NextRound(session.programme))
    except InputError as error:
        say(str(error), "error")


def _set_up(session: Session, following: NextRound) -> None:
    bridging = _pick_bridge_donors(following)
    waiting = following.waiting(bridging)
    key = f"arrivals {session.programme.id} {session.programme.state.pool_version}"
    source = st.radio("Who arrives?", [_NOBODY, _ADDITIONS, _WHOLE], horizontal=True, key=key)
    loaded = None
    with st.container():
        if source != _NOBODY and not (loaded := _upload(session, source, waiting)):
            return
        returning = _pick_returning(following, loaded.pool) if loaded else []
    preview = following.preview(Arrivals(bridging, loaded, source == _WHOLE, returning))
    pool, seen = preview.version.pool, session.programme.state
    _preview(following, preview)
    if not seen.outcome and (
        lost := [*pool_differences(session.programme.seen.version.pool, pool)]
    ):
        say(
            f"The people who arrived for round {seen.round}, and any corrections, would be lost.",
            "warning",
            "This would replace the pool in use.",
        )
        table(difference_rows(lost))
    _notes(pool, preview.policy, following.lapsed(preview), bridging if loaded else [], waiting)

    def start() -> None:
        start_round(session.programme, seen, preview)
        cancel_upload()
        session.go_after_callback("Pool")

    if pool.patients:
        st.button(f"Start round {following.number}", type="primary", on_click=action(start))
    else:
        say("No patient would be left, so there is no round to start. Add new arrivals.", "info")


def _pick_bridge_donors(following: NextRound) -> list[str]:
    offered = {f"Donor {d.id}, of patient {d.patient}": d.id for d in following.last_donors()}
    label = "Chains' last donors who stay on as bridge donors"
    if not offered:
        return []
    chosen = pick(label, list(offered), f"bridge {following.last.made_at}")
    st.caption(
        "A chain's last donor has not given yet, and kepfair does not plan that gift. They may "
        "give to the deceased-donor waiting list, or stay on to start a chain in the next round."
    )
    return [offered[words] for words in chosen]


def _upload(session: Session, source: str, waiting: Pool) -> LoadedPool | None:
    if source == _WHOLE:
        st.caption("List everybody. Those who have already left stay out, even if they are listed.")
        uploaded = upload_pool(session, "The whole pool")
    else:
        st.caption(
            "List only the new arrivals, in a spreadsheet or a UK JSON file. With HLA typings, "
            "kepfair works out who can give to whom. Without them, name the patients that each new "
            "donor suits in a column `compatible_with`, and the waiting donors who suit each new "
            "patient in a column `compatible_donors`."
        )
        uploaded = upload_pool(session, "New arrivals", waiting)
    for warning in uploaded.loaded.warnings if uploaded else ():
        say(warning, "warning")
    return uploaded.loaded if uploaded else None


def _pick_returning(following: NextRound, listed: Pool) -> list[Person]:
    if not (again := following.listed_again(listed)):
        return []
    who_left = reasons_words({who: str(why) for who, why in again.items()})
    say(f"{who_left}.", "warning", "The file lists people who left, and they stay out:")
    offered = {f"{who} ({why})": who for who, why in again.items() if why.can_return}
    chosen = pick("Let these back in", list(offered), f"back {listed.fingerprint}")
    return [offered[text] for text in chosen]


def _preview(following: NextRound, preview: Snapshot) -> None:
    changes, new = pool_changes(following.before.pool, preview.version.pool), preview.pool
    came, left = (sum(who.noun == "patient" for who in it) for it in (changes.came, changes.left))
    say(
        f"Round {following.number} will have {counted(len(new.patients), 'patient')} and "
        f"{counted(len(new.altruists), 'altruist')}. Patients who join the pool: {came}. "
        f"Patients who leave it: {left}.",
        "lead",
    )
    table(_change_rows(changes, following))


def _change_rows(changes: PoolChanges, following: NextRound) -> list[dict[str, str]]:
    rows = {"Join the pool": people_words(changes.came, _MOST_NAMED)}
    for why, who in by_reason(_why_left(changes, following)).items():
        rows[f"Leave the pool ({why})"] = people_words(who, _MOST_NAMED)
    rows["Changed"] = first_few(
        [f"{who} ({how})" for who, how in changes.changed.items()], _MOST_NAMED
    )
    rows["Now compatible"] = transplants_words(changes.added, _MOST_NAMED)
    rows["No longer compatible"] = transplants_words(changes.dropped, _MOST_NAMED)
    return [{"Change": change, "Who": who} for change, who in rows.items() if who]


def _why_left(changes: PoolChanges, following: NextRound) -> dict[Person, str]:
    old, waiting, leaving = (
        following.before.pool,
        following.waiting().patient_by_id,
        set(changes.left),
    )

    last = {Person("donor", donor.id) for donor in following.last_donors()}

    def why(who: Person) -> str:
        if who in last:
            return "a chain's last donor, who has not given and may give to the waiting list"
        if who in following.gone:
            return str(following.gone[who])
        if who.noun == "patient" and who.id not in waiting:
            return "has no donor left"
        if who.noun == "donor" and ("patient", old.donor_by_id[who.id].patient) in leaving:
            return "their patient leaves"
        return "not taking part, according to the file"

    return {who: why(who) for who in changes.left}


def _notes(
    pool: Pool, policy: Policy, lapsed: Sequence[str], bridging: Sequence[str], waiting: Pool
) -> None:
    barred = transplants_words(policy.ruled_out)
    stay = f" These stay ruled out: {barred}." if barred else ""
    say(f"The policy and its rules carry over. Those who stay have waited one more round.{stay}")
    for words in lapsed:
        say(words, "warning")
    linked = {t.donor for t in pool.compatibilities if t.patient not in waiting.patient_by_id}
    has_new = pool.patient_by_id.keys() - waiting.patient_by_id.keys()
    if has_new and (idle := [name for name in bridging if name not in linked]):
        title = "According to the file, these last donors can give to none of the new patients:"
        say(f"{first_few(idle)}.", "warning", title)
