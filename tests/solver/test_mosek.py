"""MOSEK, as far as it goes without a licence: it takes the model, and then raises error 1008."""

import sys

import pytest

from kepfair import InputError, Policy, SolverError, solve
from kepfair.cli import main
from kepfair.samples import sample_pool
from kepfair.solver.backends.choice import error_words, mosek_status
from tests.conftest import ROOT

POOL = sample_pool("seven-vertex")
# Between them these need linear masters, logarithms, squares and both kinds of power cone.
POLICIES = [
    Policy("rawls", "single"),
    Policy("if", "swp"),
    Policy("nash", "single"),
    Policy("utilitarian", even_ties=True),
    Policy("leximin"),
    Policy("rawls", "nswp"),
    Policy("rawls", "nswp", weights=(1, 3)),
    Policy("nash", "nswp"),
]


@pytest.fixture
def mosek(monkeypatch, tmp_path):
    monkeypatch.setenv("MOSEKLM_LICENSE_FILE", str(tmp_path / "absent.lic"))
    return pytest.importorskip("mosek")


def grant(monkeypatch, mosek, *features):
    """Makes the check for these features pass. A solve still finds no licence."""

    def check_out(_environment, feature):
        if feature not in features:
            raise mosek.Error(mosek.rescode.err_license_feature, "")

    monkeypatch.setattr(mosek.Env, "checkoutlicense", check_out)


@pytest.fixture
def licensed(monkeypatch, mosek):
    grant(monkeypatch, mosek, mosek.feature.pts, mosek.feature.pton)


def fallbacks(solution):
    return [note.text for note in solution.notes if note.code == "solver_fallback"]


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize("policy", POLICIES, ids=repr)
def test_every_model_reaches_the_licence_check(licensed, monkeypatch, policy, method):
    """Each attempt is watched, since a retry with default settings would hide a refused one."""
    import cvxpy

    errors, real = [], cvxpy.Problem.solve

    def solve_twice(problem, solver, **settings):
        if solver == "MOSEK":
            with pytest.raises(Exception) as caught:
                real(problem, solver=solver, **settings)
            errors.append(int(caught.value.errno))
            solver, settings = "CLARABEL", {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11}
        return real(problem, solver=solver, **settings)

    monkeypatch.setattr(cvxpy.Problem, "solve", solve_twice)
    solution = solve(POOL, policy, method=method, master="mosek", confirm=True)
    assert set(errors) == {1008}
    assert "MOSEK" in solution.solvers and solution.confirmed


@pytest.mark.parametrize("options", [{"method": "paper"}, {"confirm": True}])
def test_under_auto_a_failure_is_told_and_open_solvers_go_on(licensed, options):
    solution = solve(POOL, Policy("nash"), **options)
    assert solution.status == "optimal" and "MOSEK" not in solution.solvers
    assert solution.transplants == pytest.approx(solve(POOL, master="open").transplants, abs=1e-2)
    [warning] = fallbacks(solution)
    assert "it found no licence file" in warning


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_a_failure_of_the_named_master_exits_3(licensed, capsys, method):
    pool = str(ROOT / "data" / "seven-vertex.csv")
    assert main(["solve", pool, "--master", "mosek", "--method", method]) == 3
    message = capsys.readouterr().err
    assert "MOSEK failed" in message and "no licence file" in message and "--master open" in message
    assert "1008" not in message and "err_" not in message


def test_a_licence_for_linear_problems_alone(monkeypatch, mosek):
    grant(monkeypatch, mosek, mosek.feature.pts)
    assert "covers only linear problems" in mosek_status()
    solution = solve(POOL, Policy("nash"), method="paper")
    assert "Clarabel" in solution.solvers
    assert ["PTON" in warning for warning in fallbacks(solution)] == [True]
    with pytest.raises(SolverError, match=r"covers only linear problems\. This policy needs more"):
        solve(POOL, Policy("nash"), master="mosek")


def test_without_a_licence(mosek):
    with pytest.raises(InputError, match=r"mosek\.com.*--master open"):
        solve(POOL, master="mosek")
    assert "MOSEK refused" in fallbacks(solve(POOL))[0]
    assert "no licence here (it found no licence file)" in mosek_status()


def test_only_the_log_has_moseks_licence_codes(mosek, caplog):
    caplog.set_level("INFO", "kepfair")
    codes = [getattr(mosek.rescode, name) for name in dir(mosek.rescode) if "license" in name]
    said = [error_words(mosek.Error(code, "Its own text")) for code in codes]
    assert len(codes) > 10 and all("licence" in words and "_" not in words for words in said)
    assert all(str(code) in caplog.text for code in codes)


def test_where_mosek_cannot_be_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "mosek", None)
    assert "not installed" in mosek_status()
    assert solve(POOL, method="paper", confirm=True).confirmed
    with pytest.raises(InputError, match="not installed"):
        solve(POOL, master="mosek")


def test_a_process_has_one_environment_and_asking_keeps_no_token(licensed, monkeypatch, mosek):
    made, returned, real = [], [], mosek.Env.__init__

    def noted(environment, **options):
        made.append(options)
        real(environment, **options)

    monkeypatch.setattr(mosek.Env, "__init__", noted)
    monkeypatch.setattr(mosek.Env, "checkinall", lambda environment: returned.append(environment))
    for _ in range(2):
        assert "no licence file" in fallbacks(solve(POOL, method="paper"))[0]
    assert made in ([], [{"globalenv": True}])
    assert len(returned) == 4 and len(set(returned)) == 1


@pytest.mark.parametrize("time_limit", [None, 5000])
def test_each_attempt_gets_one_thread_and_the_time_left(licensed, monkeypatch, mosek, time_limit):
    given, real = [], mosek.Task.optimize

    def noted(task):
        threads = task.getintparam(mosek.iparam.num_threads)
        given.append((threads, task.getdouparam(mosek.dparam.optimizer_max_time)))
        return real(task)

    monkeypatch.setattr(mosek.Task, "optimize", noted)
    solve(POOL, method="paper", time_limit=time_limit)
    # MOSEK's value for no limit is -1.
    assert given == [(1, pytest.approx(time_limit or -1, rel=0.5))] * 2


def test_a_stop_inside_mosek_is_no_failure(licensed, monkeypatch, mosek):
    attempts = []
    monkeypatch.setattr(
        mosek.Task, "optimize", lambda _: attempts.append(1) or mosek.rescode.trm_max_time
    )
    monkeypatch.setattr("cvxpy.reductions.solvers.conic_solvers.mosek_conif.MOSEK.invert", give_up)
    solution = solve(POOL, method="paper", master="mosek", cancel=lambda: len(attempts) == 2)
    assert (solution.status, fallbacks(solution)) == ("cancelled", [])


def give_up(*_):
    import cvxpy

    raise cvxpy.SolverError("There is no solution yet.")
