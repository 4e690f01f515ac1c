"""What is sealed is what was shown, and what the command on the page writes, byte for byte."""

import shlex
from dataclasses import fields, replace
from pathlib import Path

import pytest

from kepfair import (
    Donor,
    Floor,
    Policy,
    Pool,
    Priority,
    SolverError,
    lottery_bytes,
    solve,
    write_pool,
)
from kepfair.cli import main
from kepfair.dashboard.components.command import points_files, solve_command
from kepfair.fairness.policy import CurrentRule
from kepfair.importing.points_file import points_bytes
from kepfair.lottery.solution import Note
from kepfair.programme.draws import kept_lottery
from kepfair.programme.results import Solver, result_row
from kepfair.programme.roles import Permission
from kepfair.programme.store import Store
from kepfair.records.lottery_file import parse_lottery
from kepfair.samples import sample_pool
from kepfair.schemes import planner
from tests.dashboard.pages import buttons, finish, put, seal, text_of, widget
from tests.dashboard.rivals import (
    FORMULA,
    HUB,
    IMAGE,
    POINTS,
    PROGRAMME,
    RIVALS,
    SCRIPT,
    WAITING,
    saved_rivals,
)
from tests.programme.filled import first_of, official, programme_in, start

SCHEME, COMPARE, DRAW = "pages/2_Scheme.py", "pages/3_Compare.py", "pages/4_Draw.py"
RAWLS = Policy("rawls")
AGAIN = "Try the double-check again"
CENTRES = Pool(
    [replace(p, attributes={**p.attributes, "centre": "North"}) for p in WAITING.patients],
    [
        *(replace(d, attributes={"centre": "North"}) for d in WAITING.donors),
        Donor("far", attributes={"centre": "Far west"}),
    ],
    WAITING.compatibilities,
)


@pytest.fixture
def written(tmp_path, monkeypatch):
    """The lottery file that a command writes for a pool."""
    monkeypatch.chdir(tmp_path)

    def run(command, pool):
        write_pool(pool, "pool.json")
        assert main(shlex.split(command)[1:]) == 0
        return Path("lottery.json").read_bytes()

    return run


def policy_of_command(written, policy):
    for name, table in points_files(policy).items():
        Path(name).write_bytes(points_bytes(table, "xlsx"))
    return parse_lottery(written(solve_command(policy, Solver()), CENTRES)).policy


def workspace_in(folder):
    return Store(folder).workspaces("")[0]


def sealed(folder):
    programme = programme_in(folder)
    return [kept_lottery(programme, seal.fingerprint).data for seal in programme.state.seals]


def save_foreign(folder, solution):
    """As a lottery that another version solved."""
    with programme_in(folder).repository.write(Permission.EDIT) as rows:
        rows.put("results", **result_row(solution, lottery_bytes(solution).decode()))


def answer_with(monkeypatch, change):
    """Let the confirmation run, and then change what it says."""
    real = planner.solve_and_confirm
    monkeypatch.setattr(planner, "solve_and_confirm", lambda *a, **k: change(*real(*a, **k)))


def out_of_time(plain, checked):
    return plain, replace(checked, confirmed=False, notes=(Note("not_confirmed", "Time ran out."),))


def disagreement(plain, checked):
    raise SolverError(f"CBC found a better plan for {IMAGE}.")


@pytest.mark.slow
def test_earlier_clicks_change_no_lottery(run_page, tmp_path, written):
    pool, workspace = sample_pool("dense"), Store(tmp_path).create("", "Dense")
    results = start(workspace, pool).results
    query = f"?workspace={workspace.id}"
    page = run_page(SCHEME, query)
    put(page, "Find the lottery")
    put(page, "What fair means", "if")
    put(run_page(COMPARE, query), "Compare all policies")
    put(page, "What fair means", "rawls")
    page.session_state["scheme tabs"] = "Loss limit"
    finish(page)
    put(page, "Compare loss limits")
    policies = results.policies(pool)
    assert sum(not (p.criteria or p.can_fail) for p in policies) == 20  # And any presets.
    for policy in policies:
        saved = results.find(pool, policy).solution
        assert lottery_bytes(saved) == lottery_bytes(solve(pool, policy)), policy

    page = run_page(DRAW, query)
    assert "Seal this lottery" not in buttons(page)
    seal(page)
    assert "Confirmed." in text_of(page) and "another lottery file" not in text_of(page)
    assert sealed(tmp_path) == [written(page.code[1].value, pool)]


def test_the_seal_is_by_the_method_that_was_shown(run_page, tmp_path, written):
    query = saved_rivals(tmp_path)
    scheme = run_page(SCHEME, query)
    put(scheme, "Method", "paper")
    put(scheme, "Solver", "open")
    page = run_page(DRAW, query)
    seal(page)
    assert "--method paper --master open" in page.code[1].value
    assert sealed(tmp_path) == [written(page.code[1].value, RIVALS)]


@pytest.mark.parametrize(
    "priority",
    [
        Priority(pra=12.5),
        Priority(blood_group="O"),
        Priority(patients=[HUB, FORMULA]),
        Priority(column="pra"),
    ],
)
def test_the_command_states_every_setting(written, priority):
    policy = Policy(
        "aristotle",
        "swp",
        weights=(1 / 3, 2),
        max_cycle=4,
        max_chain=1,
        max_loss=0,
        maximal=True,
        even_ties=True,
        utility="score",
        priority=priority,
        must_match=[HUB, "solo"],
        ruled_out=[("alone d", SCRIPT)],
        floors=[Floor("blood_group", "A", 0.5)],
        compatible_pairs=True,
        better_by=2.5,
        members="centre",
        no_member_loses="every-plan",
        max_imbalance=0,
        balances={"Far west": -2},
        capacities={"North": 9},
        barred=[("North", "Far west")],
        **PROGRAMME,
    )
    assert all(getattr(policy, f.name) != getattr(Policy(), f.name) for f in fields(Policy))
    assert policy_of_command(written, policy) == policy


@pytest.mark.parametrize("current", [CurrentRule(), CurrentRule(points=POINTS)])
def test_the_command_adds_nothing_to_a_bare_current_rule(written, current):
    policy = Policy("rawls", failure=0.1, current=current)
    assert policy_of_command(written, policy) == policy


def test_an_older_lottery_is_solved_again_and_shown_before_it_is_sealed(run_page, tmp_path):
    query, fresh = saved_rivals(tmp_path), solve(RIVALS, RAWLS)
    save_foreign(tmp_path, replace(fresh, probabilities=(0.6, 0.4)))
    assert "This lottery was not solved here." in text_of(run_page(SCHEME, query))
    page = run_page(DRAW, query)
    assert "must be solved again" in text_of(page) and "a chance of 40%" in text_of(page)
    put(page, "Double-check this lottery")
    assert "The chances of 3 patients differ" in text_of(page)
    assert "a chance of 25%" in text_of(page) and not sealed(tmp_path)
    seal(page, confirm=False)
    assert sealed(tmp_path) == [lottery_bytes(fresh)]


def test_a_released_workspace_opens_with_its_seals_as_they_were(run_page, tmp_path):
    exported = Path(__file__).parents[1] / "programme" / "format-1" / "workspace.json"
    workspace = Store(tmp_path).import_file("", exported.read_bytes(), exported.name)
    before = sealed(tmp_path), official(first_of(workspace))
    text = text_of(run_page(DRAW, f"?workspace={workspace.id}"))
    assert "It was sealed without a confirmation." in text and "gives ticket" in text
    assert (sealed(tmp_path), official(first_of(workspace))) == before


def test_an_import_is_confirmed_again(run_page, tmp_path):
    put(run_page(DRAW, saved_rivals(tmp_path)), "Double-check this lottery")
    copy = Store(tmp_path).import_file("", workspace_in(tmp_path).export(), "copy.json")
    page = run_page(DRAW, f"?workspace={copy.id}")
    assert "Confirmed." not in text_of(page) and "Seal this lottery" not in buttons(page)
    put(page, "Double-check this lottery")
    assert "Confirmed." in text_of(page) and "another lottery file" not in text_of(page)


def test_a_lottery_that_changes_behind_the_page_is_not_sealed(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    page = run_page(DRAW, query)
    put(page, "Double-check this lottery")
    put(run_page(SCHEME, query), "Method", "paper")
    put(run_page(DRAW, query), "Double-check this lottery")
    seal(page, confirm=False)
    assert not sealed(tmp_path) and "found by the step-by-step method" in text_of(page)


def test_an_unconfirmed_lottery_is_sealed_only_knowingly(run_page, tmp_path, monkeypatch):
    answer_with(monkeypatch, out_of_time)
    page = run_page(DRAW, saved_rivals(tmp_path))
    seal(page)
    assert "No second opinion. Time ran out." in text_of(page) and not sealed(tmp_path)
    widget(page, "Seal it although it is not confirmed").check()
    seal(page, confirm=False)
    assert "Sealed at" in text_of(page) and "No second opinion." in text_of(page)
    assert sealed(tmp_path) == [lottery_bytes(solve(RIVALS, RAWLS))]


def test_a_disagreement_blocks_the_seal_until_a_check_passes(run_page, tmp_path, monkeypatch):
    query = saved_rivals(tmp_path)
    for change, button in ((disagreement, "Double-check this lottery"), (out_of_time, AGAIN)):
        with monkeypatch.context() as patch:
            answer_with(patch, change)
            page = run_page(DRAW, query)
            put(page, button)
        assert f"The check found a fault. CBC found a better plan for {IMAGE}." in text_of(page)
        assert "Seal this lottery" not in buttons(page)
    put(page, AGAIN)
    assert "Seal this lottery" in buttons(page)


@pytest.mark.parametrize("policy", [RAWLS, Policy("rawls", max_loss=1, must_match=[HUB])])
@pytest.mark.parametrize("is_local", [True, False])
def test_a_check_that_stops_at_once(run_page, tmp_path, monkeypatch, policy, is_local):
    """It is no fault. But an older lottery must not pass for one that can be reproduced."""
    query = saved_rivals(tmp_path, policy=policy)
    if not is_local:
        save_foreign(tmp_path, replace(solve(RIVALS, policy), solvers=("older",)))
    real = planner.solve_and_confirm
    stop = {"cancel": lambda: True}
    monkeypatch.setattr(planner, "solve_and_confirm", lambda *a, **k: real(*a, **k | stop))
    page = run_page(DRAW, query)
    put(page, "Double-check this lottery")
    assert "before it had been solved again" in text_of(page)
    assert ("Seal this lottery" in buttons(page)) == is_local


def test_a_stopped_lottery_cannot_be_reproduced(run_page, tmp_path):
    workspace = Store(tmp_path).create("", "Stopped")
    start(workspace, RIVALS)
    save_foreign(tmp_path, replace(solve(RIVALS), status="time_limit", gap=0.1))
    page = run_page(DRAW, f"?workspace={workspace.id}")
    doubts = "not proven best or confirmed or reproducible"
    widget(page, f"Seal it although it is {doubts}").check()
    seal(page, confirm=False)
    assert "Sealed at" in text_of(page) and "cannot be reproduced" in text_of(page)
    assert not any("kepfair solve" in code.value for code in page.code)

    put(page, "Seal another lottery")
    put(page, "Solve it to the end, and double-check it")
    seal(page, confirm=False)
    assert sealed(tmp_path)[1] == lottery_bytes(solve(RIVALS))
