"""Adding and deleting what-ifs."""

from uuid import uuid4

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.navigation import PAGES
from kepfair.dashboard.components.scenarios import edited_pool, scenario_task, scenario_words
from kepfair.dashboard.components.text import plain_label, say
from kepfair.dashboard.forms.policy import policy_form
from kepfair.dashboard.forms.rules import pick_patients
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.importing.pools import LoadedPool
from kepfair.pool.model import Pool
from kepfair.programme.settings import changes_between, policy_for
from kepfair.programme.state import Additions, WhatIf
from kepfair.programme.what_ifs import SAMPLES, add_what_if, delete_what_if
from kepfair.reports.glossary import define

# As in compare.css, which lines the headings of the rows up with it.
BUTTON_WIDTH = 132
_MOST_ADDED = 200


def naming(label: str, name: str) -> str:
    """A button's label, with what it acts on. compare.css leaves that name to screen readers."""
    return f"{label} *{plain_label(name)}*"


def scenario_editor(session: Session) -> None:
    st.caption("A what-if tries changes on the policy in use, and leaves your programme as it is.")
    for number, scenario in enumerate(session.programme.state.what_ifs):
        say(scenario_words(session, scenario), title=f"{scenario.name}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            save_as_pool(session, scenario, f"what-if save {number} {scenario.name}")
            st.button(
                naming("Delete", scenario.name),
                key=f"what-if delete {number} {scenario.name}",
                on_click=action(delete_what_if),
                args=[session.programme, scenario],
            )
    if "adding" not in session.memory:
        st.button(
            "Add a what-if", on_click=action(session.memory.update), args=[{"adding": uuid4().hex}]
        )
    if blank := session.memory.get("adding"):
        with st.container(border=True, key="scenario"):
            _form(session, f"{session.form_key}.{blank}")


def save_as_pool(session: Session, scenario: WhatIf, key: str) -> None:
    pool, policy = scenario_task(session, scenario)
    is_same = pool.fingerprint == session.pool.fingerprint
    hint = (
        "This what-if changes only the policy. To take it up, press “Use this policy” in its row."
        if is_same
        else "Saves the changed pool as a separate programme, where you can make an official draw."
    )
    if scenario.additions:
        hint = "This what-if is tried on generated pools, so it cannot be used for a real draw."
    is_barred = is_same or bool(scenario.additions)
    if st.button(
        naming("Save as a pool", scenario.name), key, hint, disabled=is_barred, width=BUTTON_WIDTH
    ):
        name, loaded = f"{session.programme.name}, {scenario.name}", LoadedPool(pool, (), "")
        result = session.results.find(pool, policy)
        session.add_programme(name, loaded, policy, is_experiment=True)
        if result and result.origin and result.is_local:
            session.results.save(result.solution, result.solver, result.origin.seconds)
        session.go(PAGES["Pool"])


def _additions(pool: Pool, key: str) -> Additions:
    labels = {
        "More altruists": "altruist",
        "More pairs": "pair",
        "More compatible pairs": "compatible pair",
    }
    altruists, pairs, compatible = (
        column.number_input(label, 0, _MOST_ADDED, 0, key=f"{key}.{label}", help=define(term))
        for column, (label, term) in zip(st.columns(3), labels.items(), strict=True)
    )
    across = pick_patients(
        "Patients who could take a kidney of any blood group", pool, (), f"{key}.across"
    )
    additions = Additions(altruists, pairs, compatible, tuple(across))
    if additions:
        st.caption(
            f"kepfair generates these changes {SAMPLES} times, and shows the average result.",
            help="A new donor can give to a patient as often as the pool's donors of a suitable "
            "blood group can. If the pool has scores, a compatible pair joins only for a kidney "
            "with a higher score.",
        )
    return additions


def _form(session: Session, key: str) -> None:
    pool = session.pool
    name = st.text_input("Name of the what-if", max_chars=60, key=f"{key}.name").strip()
    patients = pick_patients(
        "Patients who withdraw, with their donors", pool, (), f"{key}.withdrawn"
    )
    donors = st.multiselect(
        "Altruists who withdraw",
        [donor.id for donor in pool.altruists],
        key=f"{key}.dropped",
        placeholder="Choose altruists" if pool.altruists else "This pool has none",
        select_all=False,
    )
    withdrawn = (tuple(patients), tuple(donors))
    rest = edited_pool(pool, WhatIf("", (), *withdrawn))
    additions = _additions(rest, key)
    # The widgets hold the policy that they began with, whatever has changed since.
    start = policy_for(rest, session.memory.setdefault(f"start of {key}", session.policy))
    policy = policy_form(key, rest, start, with_facts=True)
    st.caption("To rule out a transplant, open “Rules for this round”.")
    with st.container(horizontal=True):
        save, discard = st.button("Save the what-if", type="primary"), st.button("Discard")
    try:
        if save:
            changes = tuple(changes_between(start, policy))
            add_what_if(session.programme, WhatIf(name, changes, *withdrawn, additions=additions))
    except InputError as error:
        say(str(error), "error")
        return
    if save or discard:
        del session.memory["adding"]
        st.rerun()
