"""The form for a new study. Its pools come from the visitor, never from the server's folders."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.caps import caps_form
from kepfair.dashboard.forms.policy import RECOMMENDED_WORDS
from kepfair.dashboard.forms.programme import study_rules_form
from kepfair.dashboard.forms.rules import utility_form
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.fairness.concepts import CONCEPTS, PAPER_CONCEPTS
from kepfair.fairness.policy import (
    SCHEMES,
    Policy,
    Priority,
    chosen_policies,
    recommended,
    without_members,
)
from kepfair.importing.pools import pool_bytes
from kepfair.pool.generator import PROFILES
from kepfair.programme.roles import Permission
from kepfair.reports.glossary import define
from kepfair.reports.labels import programme_labels
from kepfair.reports.policy_words import (
    CONCEPT_NAMES,
    SCHEME_LABELS,
    SCHEME_NAMES,
    SCHEME_WORDS,
    plain_name,
)
from kepfair.study.folder import Study
from kepfair.study.library import POOLS
from kepfair.study.solving import Solving
from kepfair.study.sources import Family

_GENERATED, _UPLOADED, _SAVED = "Made-up pools", "Upload files", "This workspace's pools"
_PROFILE_NAMES = {
    "saidman": "Many compatibilities",
    "sparse": "Few compatibilities, as in real programmes",
}
_EACH_KIND = "This many pools are made for each number of pairs and each share of altruists."
_SEED = "Another number gives other pools. The same number gives the same pools again."
_TIME_LIMIT = "Computing time allowed for each policy on each pool, in seconds"
Files = dict[str, bytes]


def study_form(session: Session) -> Callable[[], tuple[Study, Files]]:
    """Draw the form. What it returns gives the study and its files, or an InputError."""
    left, right = st.container(key="halves").columns(2, gap="large")
    with left:
        source = st.selectbox("Pools", [_GENERATED, _UPLOADED, _SAVED])
        family = _sizes() if source == _GENERATED else None
        files = (
            _uploaded() if source == _UPLOADED else _saved(session) if source == _SAVED else dict
        )
    with right:
        concepts, schemes = _fairness()
    with st.expander("Rules for every policy: cycles, chains, criteria and failures"):
        like = _shared_rules(session)
    if in_use := programme_labels(like):
        say(f"Every policy has these rules: {', '.join(in_use)}.", "small")
    with st.expander("More settings: name, kind of pool and computing time"):
        name = st.text_input("Name", "My study", max_chars=80)
        family = family and family | _kind()
        limit = st.number_input(_TIME_LIMIT, 1, None, 600)
    policies = chosen_policies(like, concepts, schemes)

    def build() -> tuple[Study, Files]:
        pools = files()
        study = Study(
            name.strip() or "Unnamed study",
            policies,
            (POOLS,) if pools else (),
            Family(**family) if family else None,
            Solving(time_limit=float(limit)),
        )
        return study, pools

    return build


def _start(session: Session) -> tuple[str, Policy]:
    """The key and the policy that the form starts from, with no rule for people or members."""
    has_own = session.programmes and programme_labels(session.policy)
    if not (has_own and st.checkbox("Start from my programme's rules")):
        return "new study", Policy()
    unnamed = replace(session.policy, must_match=(), ruled_out=(), floors=(), priority=Priority())
    plain = replace(unnamed, weights=Policy.weights, max_loss=None, maximal=False, even_ties=False)
    return f"study of {session.form_key}", without_members(plain)


def _sizes() -> dict[str, Any]:
    sizes = [8, 16, 32, 64, 128, 256, 512]
    return {
        "pairs": tuple(st.multiselect("Pairs in a pool", sizes, [16, 32], help=define("pair"))),
        "count": st.number_input("Pools of each kind", 1, 1000, 3, help=_EACH_KIND),
    }


def _kind() -> dict[str, Any]:
    label, meaning = "Altruists, as a percentage of pairs", define("altruist")
    return {
        "altruist_percents": tuple(
            st.multiselect(label, [0, 5, 10, 15, 20], [0, 10], help=meaning)
        ),
        "profile": st.selectbox("Kind of pool", PROFILES, format_func=_PROFILE_NAMES.__getitem__),
        "seed": st.number_input("Random seed", 0, None, 0, help=_SEED),
    }


def _uploaded() -> Callable[[], Files]:
    uploads = st.file_uploader("Pool files", accept_multiple_files=True)
    st.caption("Upload one file for each pool. A PrefLib .dat goes with the .wmd of the same name.")

    def files() -> Files:
        if len({upload.name for upload in uploads}) < len(uploads):
            raise InputError("Two of the files have the same name. Remove or rename one.")
        return {upload.name: upload.getvalue() for upload in uploads}

    return files


def _saved(session: Session) -> Callable[[], Files]:
    ids = {name: id for id, name in session.permitted(Permission.EDIT).items()}
    names = st.multiselect("Saved pools", list(ids), list(ids))
    if not session.programmes:
        st.caption("This workspace has none yet. Add some on the Pool page.")
    else:
        st.caption("Transplants that could not go ahead or are ruled out are left out of them.")

    def content(name: str) -> bytes:
        return pool_bytes(session.workspace.programme(ids[name]).seen.usable_pool, "json")

    return lambda: {f"{name}.json": content(name) for name in names}


def _fairness() -> tuple[list[str], list[str]]:
    """The concepts and the schemes."""
    fair = [name for name, concept in CONCEPTS.items() if not concept.is_baseline]
    concepts = st.multiselect(
        "What fair means",
        fair,
        PAPER_CONCEPTS,
        lambda name: CONCEPTS[name].label,
        help="\n\n".join(
            f"**{plain_name(CONCEPT_NAMES[name])}.** {CONCEPTS[name].aim}" for name in fair
        ),
        wrap=True,
    )
    schemes = st.multiselect(
        "How fairness is weighed against transplants",
        SCHEMES,
        SCHEMES,
        SCHEME_LABELS.__getitem__,
        help="\n\n".join(
            f"**{plain_name(SCHEME_NAMES[name])}.** {SCHEME_WORDS[name]}" for name in SCHEMES
        ),
        wrap=True,
    )
    st.caption("Every combination is run, and compared with the plan with the most transplants.")
    return concepts, schemes


def _shared_rules(session: Session) -> Policy:
    key, start = _start(session)
    basics = st.container()
    like = study_rules_form(key, start)
    with basics:
        like = replace(like, **caps_form(key, like), utility=utility_form(key, like.utility))
        is_recommended = st.toggle("Recommended setting", help=RECOMMENDED_WORDS)
    return recommended(like) if is_recommended else like
