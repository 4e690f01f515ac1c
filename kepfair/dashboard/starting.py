"""The ways to come by a pool, and what a page offers while there is none."""

import streamlit as st

from kepfair.dashboard.desk import Desk
from kepfair.dashboard.page import PAGES, link
from kepfair.dashboard.text import say
from kepfair.dashboard.upload import upload_pool
from kepfair.dashboard.wording import moment
from kepfair.pool.generator import generate_pool
from kepfair.samples import SAMPLES, sample_pool

_PROFILES = {"saidman": "Dense (Saidman)", "sparse": "Sparse, highly sensitised"}
_MOST_GENERATED = 1024


def has_pool(desk: Desk) -> bool:
    """Whether there is a pool to work on. If not, say what to do."""
    if not desk.pool_names:
        say(
            "This page needs a pool of patients and donors. Load your own, or try a sample.", "info"
        )
        first_steps(desk)
    return bool(desk.pool_names)


def first_steps(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Solve a sample pool", type="primary"):
            desk.add_pool(SAMPLES[0].title, sample_pool(SAMPLES[0].key))
            desk.memory["follow"] = desk.workspace.pools()[desk.pool_name]
            desk.go(PAGES["Scheme"])
        link(desk, "Pool", "Load your own pool")
    offer_last_workspace(desk)


def offer_last_workspace(desk: Desk) -> None:
    for last in [] if desk.opened else desk.store.workspaces(desk.owner)[:1]:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Reopen the last workspace"):
                desk.open(last)
                desk.go(PAGES["Pool"])
            say(f"{last.name}, changed {moment(last.changed)}", "small")


def pool_sources(desk: Desk) -> None:
    uploading = bool(desk.memory.get("uploaded"))
    with st.expander("Load a pool", expanded=uploading or not desk.pool_names):
        upload, samples, generator = st.tabs(["Upload", "Samples", "Generate"])
        with upload:
            _upload(desk)
        with samples:
            _samples(desk)
        with generator:
            _generator(desk)


def _upload(desk: Desk) -> None:
    """The box gives its pool on every run of the page, and it is taken up only on the first."""
    if (uploaded := upload_pool()) is None:
        desk.memory.pop("uploaded", None)
        return
    name, loaded = uploaded
    if desk.memory.get("uploaded") != (name, loaded.pool.fingerprint):
        desk.add_pool(name, loaded.pool, loaded.warnings)
        desk.memory["uploaded"] = (name, loaded.pool.fingerprint)
        st.rerun()


def _samples(desk: Desk) -> None:
    for sample in SAMPLES:
        button, words = st.columns([1, 3], vertical_alignment="center")
        words.caption(sample.description)
        if button.button(sample.title, width="stretch"):
            desk.add_pool(sample.title, sample_pool(sample.key))
            st.rerun()


def _generator(desk: Desk) -> None:
    st.caption("A random pool, with no real patients. The same settings give the same pool.")
    with st.form("generator", border=False):
        columns = st.columns([3, 2, 2, 2])
        profile = columns[0].selectbox("Profile", list(_PROFILES), 0, _PROFILES.__getitem__)
        pairs = columns[1].number_input("Pairs", 1, _MOST_GENERATED, 50)
        altruists = columns[2].number_input("Altruists", 0, _MOST_GENERATED, 2)
        seed = columns[3].number_input("Random seed", 0, None, 0)
        if st.form_submit_button("Generate the pool", type="primary"):
            pool = generate_pool(pairs, altruists, profile=profile, seed=seed)
            desk.add_pool(f"{profile}-{pairs}-{altruists}-seed-{seed}", pool)
            st.rerun()
