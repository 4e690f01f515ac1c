"""Adding and deleting what-if scenarios."""

from uuid import uuid4

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.navigation import PAGES
from kepfair.dashboard.components.scenarios import edited_pool, scenario_task, scenario_words
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.policy import policy_form
from kepfair.dashboard.forms.programme import SETTINGS, programme_panel
from kepfair.dashboard.forms.rules import pick_patients
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.importing.pools import LoadedPool
from kepfair.pool.model import Pool
from kepfair.programme.settings import changes_between, policy_for
from kepfair.programme.state import Additions, WhatIf
from kepfair.programme.what_ifs import SAMPLES, add_what_if, delete_what_if

# As in style.css, which lines the headings of the rows up with it.
BUTTON_WIDTH = 132
_MOST_ADDED = 200


def scenario_editor(session: Session) -> None:
    st.caption(
        "Try other caps or settings, more altruists or pairs, or matching across blood groups. "
        "Or withdraw a pair, drop an altruist or rule out a transplant."
    )
    for number, scenario in enumerate(session.programme.state.what_ifs):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            say(scenario_words(session, scenario), title=f"{scenario.name}.")
            save_as_pool(session, scenario, f"save scenario {number} {scenario.name}")
            st.button(
                "Delete",
                key=f"delete scenario {number} {scenario.name}",
                on_click=action(delete_what_if),
                args=[session.programme, scenario],
            )
    if "adding" not in session.memory:
        st.button(
            "Add a scenario", on_click=action(session.memory.update), args=[{"adding": uuid4().hex}]
        )
    if blank := session.memory.get("adding"):
        with st.container(border=True, key="scenario"):
            _form(session, f"{session.form_key}.{blank}")


def save_as_pool(session: Session, scenario: WhatIf, key: str) -> None:
    pool, policy = scenario_task(session, scenario)
    is_same = pool.fingerprint == session.pool.fingerprint
    hint = (
        "This scenario changes only the policy. Set that on the Scheme page."
        if is_same
        else "A scenario is for practice draws only. Save it, to give it an official one."
    )
    if scenario.additions:
        hint = "Its pools are generated, so no real draw can be made on one."
    is_barred = is_same or bool(scenario.additions)
    if st.button("Save as a pool", key, hint, disabled=is_barred, width=BUTTON_WIDTH):
        name, loaded = f"{session.programme.name}, {scenario.name}", LoadedPool(pool, (), "")
        result = session.results.find(pool, policy)
        session.add_programme(name, loaded, policy, is_experiment=True)
        if result and result.origin and result.is_local:
            session.results.save(result.solution, result.solver, result.origin.seconds)
        session.go(PAGES["Pool"])


def _additions(pool: Pool, key: str) -> Additions:
    labels = ("More altruists", "More pairs", "More compatible pairs")
    altruists, pairs, compatible = (
        column.number_input(label, 0, _MOST_ADDED, 0, key=f"{key}.{label}")
        for column, label in zip(st.columns(3, vertical_alignment="bottom"), labels, strict=True)
    )
    across = pick_patients("Match across blood groups for", pool, (), f"{key}.across")
    additions = Additions(altruists, pairs, compatible, tuple(across))
    if additions:
        st.caption(
            f"Whatever is drawn is tried on {SAMPLES} generated pools, and the change has an "
            "interval. A new donor can give to a patient as often as the pool's donors of a "
            "suitable blood group can. A compatible pair joins only for a kidney with a higher "
            "score, if there are scores."
        )
    return additions


def _form(session: Session, key: str) -> None:
    pool = session.pool
    name = st.text_input("Name of the scenario", max_chars=60, key=f"{key}.name").strip()
    patients = pick_patients("Withdraw the pairs of", pool, (), f"{key}.withdrawn")
    donors = st.multiselect(
        "Drop altruists",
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
    settings = st.container()
    # The current rule is not a what-if's own: the whole comparison is told against one.
    panel = programme_panel(
        SETTINGS, "Its own criteria, points, failures, waiting and compatible pairs"
    )
    with settings:
        policy = policy_form(key, rest, start, panel)
    st.caption("To rule out a transplant, open Rules for this round.")
    with st.container(horizontal=True):
        save, discard = st.button("Save the scenario", type="primary"), st.button("Discard")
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
