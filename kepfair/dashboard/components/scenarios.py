"""Named what-ifs: another policy, other caps, or the pool with people taken out or added."""

from dataclasses import replace

import streamlit as st

from kepfair.dashboard.jobs.solving import Task
from kepfair.dashboard.session import Session
from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import Samples, what_if_policy, what_if_pool, what_if_samples
from kepfair.reports.what_if_words import what_if_changes


def scenario_label(scenario: WhatIf) -> str:
    return f"What if: {scenario.name}"


def scenario_task(session: Session, scenario: WhatIf) -> Task:
    pool = edited_pool(session.pool, scenario)
    return pool, what_if_policy(scenario, session.policy, pool)


def scenario_tasks(session: Session) -> dict[str, Task]:
    """Those whose people are all real."""
    real = (scenario for scenario in session.programme.state.what_ifs if not scenario.additions)
    return {scenario_label(scenario): scenario_task(session, scenario) for scenario in real}


def samples_of(session: Session, scenario: WhatIf) -> Samples:
    """Those of a what-if with additions. It raises InputError if there can be none."""
    key = repr(replace(scenario, name="", changes=()))
    # A pool's fingerprint leaves out its matching facts, which a new version may have changed.
    version = session.programme.id, session.programme.seen.version.key, session.pool.fingerprint
    return _cached_samples(version, key, session.policy.members, session.pool, scenario)


def scenario_notes(session: Session) -> dict[str, str]:
    return {scenario_label(s): scenario_words(session, s) for s in session.programme.state.what_ifs}


def edited_pool(pool: Pool, scenario: WhatIf) -> Pool:
    withdrawn = scenario.patients, scenario.donors, scenario.transplants
    return _cached_edit(pool.fingerprint, withdrawn, pool, scenario) if any(withdrawn) else pool


def scenario_words(session: Session, scenario: WhatIf) -> str:
    """Its changes, and then the people whom they concern."""
    changes = what_if_changes(scenario, session.pool, session.policy)
    barred = [c.item for c in scenario.changes if c.setting == "ruled_out" and c.after]
    named = {
        "Patients who withdraw, with their donors:": scenario.patients,
        "Donors who withdraw:": scenario.donors,
        "Patients who can take any blood group:": scenario.additions.across_groups,
        "Transplants ruled out:": [
            f"donor {d} to patient {p}" for d, p in (*scenario.transplants, *barred)
        ],
    }
    parts = [f"{words} {first_few(names)}." for words, names in named.items() if names]
    return " ".join([f"{changes[0].upper()}{changes[1:]}.", *parts])


@st.cache_resource(max_entries=8, show_spinner=False)
def _cached_samples(
    version: tuple, key: str, members: str | None, _pool: Pool, _scenario: WhatIf
) -> Samples:
    return what_if_samples(_scenario, _pool, members=members)


@st.cache_resource(max_entries=32, show_spinner=False)
def _cached_edit(fingerprint: str, withdrawn: tuple, _pool: Pool, _scenario: WhatIf) -> Pool:
    return what_if_pool(_scenario, _pool)
