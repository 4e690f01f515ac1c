"""The Simulate years page on a programme's own rounds, and where its results lead."""

from dataclasses import replace

import pytest

from kepfair import CurrentRule, Policy, Programme, preset
from kepfair.dashboard.components.kept import delete_made_from
from kepfair.fairness.members import membership
from kepfair.importing.pools import parse_pool
from kepfair.pool.model import Pool
from kepfair.programme.policies import edit_policy
from kepfair.programme.store import Store
from kepfair.samples import sample_pool
from kepfair.study.library import POOLS, Library
from tests.dashboard.pages import finish, plain, put, text_of, widget
from tests.dashboard.rivals import save_solved
from tests.programme.filled import drawn, first_of, start
from tests.programme.two_rounds import FAILED, FIRST, POLICY, table

# The over-time lottery's points need blood groups.
_BARE = table(FIRST).pool
POOL = Pool(
    [replace(patient, blood_group="A") for patient in _BARE.patients],
    [replace(donor, blood_group="A") for donor in _BARE.donors],
    _BARE.compatibilities,
)


@pytest.fixture
def workspace(tmp_path):
    """Its first round is over, with two failures."""
    workspace = Store(tmp_path).create("", "Programme")
    drawn(programme := start(workspace, POOL, replace(POLICY, must_match=["P4"])))
    Programme(programme).repair(FAILED)
    Programme(programme).record()
    return workspace


def brief_of(run_page, workspace):
    page = run_page("pages/3_Compare.py", f"?workspace={workspace.id}")
    page.session_state["compare tabs"] = "Brief for a board"
    return " ".join(plain(finish(page).get("iframe")[0].proto.srcdoc).split())


@pytest.mark.slow
def test_its_rounds_are_replayed_reported_in_the_brief_and_lead_to_a_policy(run_page, workspace):
    programme = first_of(workspace)
    save_solved(programme, POOL, programme.policy)
    assert "Over many rounds" not in brief_of(run_page, workspace)

    page = run_page("pages/5_Over_time.py", f"?workspace={workspace.id}")
    put(page, "Patients and donors to simulate", "This programme's rounds")
    assert "It has 1 round, 8 patients, 1 altruist and 2 transplants that would" in text_of(page)
    put(page, "Times to replay it", 2)
    put(page, "Policies to try", ["Over-time lottery"])
    put(page, "Run the simulation")
    # Both fall back on the swap of P1 and P2, beside the chain of two.
    assert "gives 4 transplants" in text_of(page) and "just as many transplants" in text_of(page)
    assert "averages over 2 runs through one history" in text_of(page)
    assert "other arrivals may give another answer" in text_of(page)

    brief = brief_of(run_page, workspace)
    assert "Over many rounds The simulation covers 1 round in 2 runs through one history" in brief
    assert (
        "Most transplants (baseline)4.0|" in brief and "Over-time lottery0.0 (0.0 to 0.0)|" in brief
    )
    before = programme.policy
    edit_policy(programme, before, replace(before, current=CurrentRule(max_chain=1)))
    save_solved(programme, POOL, programme.policy)
    assert "Over many rounds" not in brief_of(run_page, workspace)
    edit_policy(programme, programme.policy, before)

    put(page, "Use this policy")
    assert first_of(workspace).policy == preset("over-time", must_match=["P4"], ruled_out=FAILED)
    assert len(Library("").made_from(programme.id)) == len(Library("").made_from(workspace.id)) == 1
    delete_made_from(Library(""), programme.id)
    assert not Library("").simulations()


def test_the_column_of_months_waited_is_named_on_the_pool_page(run_page, tmp_path):
    workspace = Store(tmp_path).create("", "Programme")
    patients = [replace(one, attributes={"waiting_months": "7"}) for one in POOL.patients]
    start(workspace, Pool(patients, POOL.donors, POOL.compatibilities), Policy())
    page = run_page("pages/1_Pool.py", f"?workspace={workspace.id}")
    for answer in ("Saved. Counted the rounds waited from waiting_months.", "That changes nothing"):
        page.session_state["pool tabs"] = "People"
        widget(finish(page), "Count the rounds waited").click()
        page.session_state["pool tabs"] = "People"
        assert answer in text_of(finish(page))
    assert {one.attributes["rounds_in_pool"] for one in first_of(workspace).pool.patients} == {"3"}


@pytest.mark.slow
def test_a_study_gets_saved_pools_without_what_failed_or_is_ruled_out(run_page, workspace):
    second = POOL.without(["P6"])
    start(workspace, second, Policy(ruled_out=[("D1", "P2")]), "April")
    page = run_page("pages/6_Study.py", f"?workspace={workspace.id}")
    put(page, "Pools", "This workspace's pools")
    put(page, "What fair means", [])
    put(page, "Start the study")
    (folder,) = Library("").folders().values()
    for name, pool, gone in (
        ("March", POOL, FAILED),
        ("April", second, [("D1", "P2")]),
    ):
        given = parse_pool({"pool.json": (folder.path / POOLS / f"{name}.json").read_bytes()}).pool
        assert pool.transplant_by_ids.keys() - given.transplant_by_ids.keys() == set(gone)


@pytest.mark.slow
def test_the_members_of_the_pool_in_use_are_run_alone_and_under_a_rule(run_page, tmp_path):
    workspace = Store(tmp_path).create("", "Programme")
    pool = sample_pool("countries")
    first, *_ = names = membership(pool, "country").names
    start(
        workspace, pool, Policy(members="country", capacities=[(first, 3)], current=CurrentRule())
    )
    page = run_page("pages/5_Over_time.py", f"?workspace={workspace.id}")
    put(page, "Patients and donors to simulate", "My pool, then made-up arrivals")
    for label, value in (("Years", 0.25), ("Simulated histories", 2), ("Policies to try", [])):
        put(page, label, value)
    put(page, "No centre or country gets fewer transplants than it could alone", "average")
    put(page, "Run the simulation")
    (folder,) = Library("").simulations().values()
    outcomes = folder.outcomes()
    assert outcomes.members == list(names) and "Compared with running alone" in text_of(page)
    assert outcomes.compared[1:] == ["No member loses on average"]
    assert all(0 < outcomes.gain(name, first).mean <= 3 for name in outcomes.compared)
    assert not [button for button in page.button if button.label == "Use this policy"]
    put(page, "Show results by", "centre")
    page.session_state["over time"] = "Every measure"
    assert "Share transplanted: Centre: " in text_of(finish(page))
