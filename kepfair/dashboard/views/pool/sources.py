"""The ways to come by a pool: an upload, a sample or the generator."""

from dataclasses import replace

import streamlit as st

from kepfair.dashboard.forms.upload import upload_pool
from kepfair.dashboard.session import Session
from kepfair.formats.pools import LoadedPool
from kepfair.pool.generator import generate_pool
from kepfair.samples import SAMPLES, load_sample

_PROFILES = {"saidman": "Many compatibilities", "sparse": "Few compatibilities"}
_MOST_GENERATED = 1024


def pool_sources(session: Session) -> None:
    uploading = bool(session.memory.get("uploaded"))
    with st.expander("Load a pool", expanded=uploading or not session.pool_names):
        upload, samples, generator = st.tabs(["Upload", "Samples", "Generate"])
        with upload:
            _upload(session)
        with samples:
            _samples(session)
        with generator:
            _generator(session)


def _upload(session: Session) -> None:
    """The box gives its pool on every run of the page, and it is taken up only on the first."""
    if (uploaded := upload_pool()) is None:
        session.memory.pop("uploaded", None)
        return
    name, loaded = uploaded
    reading = (name, loaded.pool.fingerprint, loaded.warnings, loaded.record.options)
    if session.memory.get("uploaded") != reading:
        _take_up(session, name, loaded)
        session.memory["uploaded"] = reading
        st.rerun()


def _take_up(session: Session, name: str, loaded: LoadedPool) -> None:
    session.add_pool(name, loaded.pool, loaded.warnings)
    session.workspace.save_reading(session.pool_name, loaded.record)


def _samples(session: Session) -> None:
    for sample in SAMPLES:
        button, words = st.columns([2, 4], vertical_alignment="center")
        words.caption(sample.description)
        if button.button(sample.title, width="stretch"):
            loaded = load_sample(sample.key)
            # A sample's warnings are news only where it shows what typings leave open.
            _take_up(
                session,
                sample.title,
                loaded if loaded.record.typings else replace(loaded, warnings=()),
            )
            st.rerun()


def _generator(session: Session) -> None:
    st.caption("A random pool, with no real patients. The same settings give the same pool.")
    with st.form("generator", border=False):
        columns = st.container(key="steps").columns([3, 2, 2, 2])
        profile = columns[0].selectbox("Kind of pool", list(_PROFILES), 0, _PROFILES.__getitem__)
        pairs = columns[1].number_input("Pairs", 1, _MOST_GENERATED, 50)
        altruists = columns[2].number_input("Altruists", 0, _MOST_GENERATED, 2)
        seed = columns[3].number_input("Random seed", 0, None, 0)
        if st.form_submit_button("Generate the pool", type="primary"):
            pool = generate_pool(pairs, altruists, profile=profile, seed=seed)
            session.add_pool(f"{profile}-{pairs}-{altruists}-seed-{seed}", pool)
            st.rerun()
