"""The ways to come by a pool: an upload, a sample or the generator."""

from dataclasses import replace
from itertools import chain

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.forms.upload import Upload, cancel_upload, has_files, upload_pool
from kepfair.dashboard.session import Session
from kepfair.importing.pools import LoadedPool
from kepfair.pool.generator import generate_pool
from kepfair.programme.corrections import Correction, correct, file_correction, is_version_of
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.roles import Permission
from kepfair.reports.glossary import define
from kepfair.reports.log_words import difference_rows
from kepfair.samples import SAMPLES, load_sample

_PROFILES = {"saidman": "Many compatibilities", "sparse": "Few compatibilities"}
_MOST_GENERATED = 1024
_SEED = "Another number gives another pool of the same kind."
# It outlives the workspace, so that a file left in the box is not saved again after a deletion.
_TAKEN_UP = "upload taken up"


def pool_sources(session: Session) -> bool:
    """Draw them, and return whether an upload is still waiting to be corrected or confirmed."""
    is_open = bool(session.memory.get("under review")) or not session.programmes
    with st.expander("Load a pool", expanded=is_open):
        upload, samples, generator = st.tabs(["Upload", "Samples", "Generate"])
        with upload:
            _upload(session)
        with samples:
            _samples(session)
        with generator:
            _generator(session)
    return bool(session.memory["under review"])


def _upload(session: Session) -> None:
    """The box gives its pool on every run of the page, and it is taken up only on the first."""
    upload = upload_pool(session)
    was_open = bool(session.memory.get("under review"))
    is_open = upload is None and has_files()
    if upload and st.session_state.get(_TAKEN_UP) != upload.token:
        is_open = not _take_up(session, upload)
        was_open = was_open or not is_open
    session.memory["under review"] = is_open
    if is_open != was_open:
        st.rerun()  # so that the panel opens or folds


def _take_up(session: Session, upload: Upload) -> bool:
    """Return False while the user has yet to say whether the file corrects a programme's pool."""
    others = (
        id for id in reversed(session.permitted(Permission.EDIT)) if id != session.programme_id
    )
    in_use = [session.programme] if session.programmes else []
    known = chain(in_use, (session.workspace.programme(id) for id in others))
    programme = next((one for one in known if is_version_of(one, upload.loaded.pool)), None)
    if programme is None:
        _start(session, upload)
        return True
    correction = file_correction(programme, upload.loaded, upload.name)
    if not correction.differences:
        _correct(session, upload, programme, correction)
        return True
    say(
        "They have many patients' ids in common. If the file is a correction, the programme keeps "
        "its policy, its rules, and who is on hold or ruled out. The changes are listed below.",
        "info",
        f"Is this file a correction of “{programme.name}”?",
    )
    with st.container(horizontal=True):
        arguments = [session, upload, programme, correction]
        st.button("Correct the pool", type="primary", on_click=action(_correct), args=arguments)
        st.button("Start a separate programme", on_click=action(_start), args=[session, upload])
        st.button("Cancel the upload", "cancel correction", on_click=action(cancel_upload))
    table(difference_rows(correction.differences))
    for note in correction.notes:
        say(note, "warning")
    return False


def _start(session: Session, upload: Upload) -> None:
    session.add_programme(upload.name, upload.loaded)
    _mark_taken(session, upload)


def _correct(
    session: Session, upload: Upload, programme: OpenProgramme, correction: Correction
) -> None:
    if correction.differences or correction.version.reading != programme.seen.version.reading:
        correct(programme, correction)
    session.choose(programme.id)
    _mark_taken(session, upload)


def _mark_taken(session: Session, upload: Upload) -> None:
    st.session_state[_TAKEN_UP] = upload.token
    session.memory["just read"] = session.programme.id, session.programme.state.pool_version


def _samples(session: Session) -> None:
    for sample in SAMPLES:
        button, words = st.columns([2, 4], vertical_alignment="center")
        words.caption(sample.description)
        if button.button(sample.title, width="stretch"):
            loaded = replace(load_sample(sample.key), is_reviewed=True)
            # A sample's warnings are news only where it shows what typings leave open.
            shown = loaded if loaded.record.typings else replace(loaded, warnings=())
            session.try_out(sample.title, shown, sample.members)
            cancel_upload()
            st.rerun()


def _generator(session: Session) -> None:
    st.caption("Make up a pool, with no real patients. The same settings give the same pool.")
    with st.form("generator", border=False):
        columns = st.container(key="steps").columns([3, 2, 2, 2])
        profile = columns[0].selectbox("Kind of pool", list(_PROFILES), 0, _PROFILES.__getitem__)
        pairs = columns[1].number_input("Pairs", 1, _MOST_GENERATED, 50, help=define("pair"))
        altruists = columns[2].number_input(
            "Altruists", 0, _MOST_GENERATED, 2, help=define("altruist")
        )
        seed = columns[3].number_input("Random seed", 0, None, 0, help=_SEED)
        with st.expander("Compatible pairs"):
            percent = st.number_input("Pairs whose own donor can give to them (%)", 0, 100, 0)
        if st.form_submit_button("Generate the pool", type="primary"):
            pool = generate_pool(
                pairs, altruists, profile=profile, seed=seed, compatible_share=percent / 100
            )
            compatible = f"-compatible-{percent}" if percent else ""
            name = f"{profile}-{pairs}-{altruists}{compatible}-seed-{seed}"
            session.try_out(name, LoadedPool(pool, (), ""))
            cancel_upload()
            st.rerun()
