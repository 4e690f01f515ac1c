"""Named what-ifs: another policy, other caps, or the pool with some of it taken out."""

from uuid import uuid4

import streamlit as st

from kepfair.dashboard.desk import Desk
from kepfair.dashboard.page import PAGES
from kepfair.dashboard.policy_form import policy_form
from kepfair.dashboard.rules_form import pick_patients
from kepfair.dashboard.solving import Task
from kepfair.dashboard.text import say
from kepfair.dashboard.wording import policy_label, some
from kepfair.errors import InputError
from kepfair.pool.model import Pool
from kepfair.workspace.scenario import Scenario

_PREFIX = "What if: "


def scenario_tasks(desk: Desk) -> dict[str, Task]:
    return {_PREFIX + s.name: (_edited(desk.pool, s), s.policy) for s in _scenarios(desk)}


def scenario_notes(desk: Desk) -> dict[str, str]:
    return {_PREFIX + s.name: _words(s) for s in _scenarios(desk)}


def _scenarios(desk: Desk) -> list[Scenario]:
    return [s for s in desk.workspace.scenarios() if s.pool == desk.pool_name]


def _edited(pool: Pool, scenario: Scenario) -> Pool:
    return _cached_edit(pool.fingerprint, repr(scenario), pool, scenario)


def _words(scenario: Scenario) -> str:
    changes = {
        "Without the pair of": scenario.patients,
        "Without donor": scenario.donors,
        "Ruled out:": [
            f"{d} to {p}" for d, p in (*scenario.transplants, *scenario.policy.ruled_out)
        ],
    }
    parts = [f"{words} {some(names)}." for words, names in changes.items() if names]
    return " ".join([f"{policy_label(scenario.policy)}.", *parts])


def scenario_editor(desk: Desk) -> None:
    st.caption("Withdraw a pair, drop an altruist, rule out a transplant, or try other caps.")
    for number, scenario in enumerate(_scenarios(desk)):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            say(_words(scenario), title=f"{scenario.name}.")
            _save_as_pool(desk, scenario, f"save scenario {number} {scenario.name}")
            st.button(
                "Delete",
                key=f"delete scenario {number} {scenario.name}",
                on_click=desk.workspace.delete_scenario,
                args=[scenario.name],
            )
    if "adding" not in desk.memory:
        st.button("Add a scenario", on_click=desk.memory.update, args=[{"adding": uuid4().hex}])
    if blank := desk.memory.get("adding"):
        with st.container(border=True, key="scenario"):
            _form(desk, f"{desk.form_key}.{blank}")


def _save_as_pool(desk: Desk, scenario: Scenario, key: str) -> None:
    pool = _edited(desk.pool, scenario)
    is_same = pool.fingerprint == desk.pool.fingerprint
    hint = (
        "This scenario changes only the policy. Set that on the Scheme page."
        if is_same
        else "A scenario is for practice draws only. As a pool, it can have an official one."
    )
    if st.button("Save as a pool", key, hint, disabled=is_same):
        desk.add_pool(f"{desk.pool_name}, {scenario.name}", pool, policy=scenario.policy)
        desk.go(PAGES["Pool"])


def _form(desk: Desk, key: str) -> None:
    pool = desk.pool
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
    rest = _edited(pool, Scenario("", desk.pool_name, desk.policy, *withdrawn))
    policy = policy_form(key, rest, desk.policy)
    st.caption("To rule out a transplant, open Programme rules.")
    with st.container(horizontal=True):
        save, discard = st.button("Save the scenario", type="primary"), st.button("Discard")
    try:
        if save:
            if name in [scenario.name for scenario in desk.workspace.scenarios()]:
                raise InputError(f"This workspace has a scenario named {name}. Give another name.")
            desk.workspace.save_scenario(Scenario(name, desk.pool_name, policy, *withdrawn))
    except InputError as error:
        say(str(error), "error")
        return
    if save or discard:
        del desk.memory["adding"]
        st.rerun()


@st.cache_resource(max_entries=32, show_spinner=False)
def _cached_edit(fingerprint: str, changes: str, _pool: Pool, _scenario: Scenario) -> Pool:
    return _scenario.apply(_pool)
