"""Programmes for tests, and one with something of everything."""

from dataclasses import replace

from kepfair import Policy, solve
from kepfair.importing.pools import LoadedPool
from kepfair.programme.corrections import confirm_reading
from kepfair.programme.draws import (
    draw_for_practice,
    draw_officially,
    official_records,
    practice_draws,
    seal_lottery,
)
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.results import Confirmation, Solver
from kepfair.programme.settings import changes_between
from kepfair.programme.state import WhatIf
from kepfair.programme.store import Store
from kepfair.programme.team import add_person
from kepfair.programme.what_ifs import add_what_if, what_if_policy, what_if_pool
from kepfair.records.repair_record import draw_of
from tests.lottery.by_hand import POOL, SOLUTION

OWNER = "owner@example.org"
OTHERWISE = Policy("if", max_cycle=2)
WHAT_IF = WhatIf("No altruist", tuple(changes_between(Policy(), OTHERWISE)), donors=("alt",))


def start(workspace, pool=POOL, policy=None, name="March"):
    loaded = pool if isinstance(pool, LoadedPool) else LoadedPool(pool, (), "")
    return workspace.add_programme(name, loaded, policy or Policy())


def first_of(workspace):
    return workspace.programme(next(iter(workspace.programmes())))


def programme_in(folder, owner=""):
    """The first programme of the workspace that was changed last, as it is now."""
    return first_of(Store(folder).workspaces(owner)[0])


def workspace_of(programme):
    repository = programme.repository
    return Store(repository.database.path.parent).open(repository.user, repository.workspace)


def second_tab(programme):
    return workspace_of(programme).programme(programme.id)


def checked(programme, solution=None, outcome="confirmed"):
    """A saved lottery that counts as confirmed, without the wait for other solvers."""
    results = programme.results
    result = results.save(solution or solve(programme.pool, programme.policy), Solver(), 0.1)
    results.save_confirmation(result.fingerprint, Confirmation(outcome, "", 0.1, results.stamp))
    return result


def sealed(programme, solution=None, source="dice"):
    if not programme.state.is_reading_confirmed:  # Any action also shows what others have done.
        confirm_reading(programme)
    return seal_lottery(programme, checked(programme, solution), source)


def drawn(programme, seed="6"):
    return draw_officially(programme, sealed(programme), seed)


def official(programme):
    return [draw_of(record) for record in official_records(programme)]


def fill(store):
    workspace = store.create(OWNER, "Spring run")
    workspace.set_setting("note", {"name": "March"})
    programme = start(workspace)
    add_what_if(programme, WHAT_IF)
    draw_for_practice(programme, POOL, SOLUTION, "rehearsal")
    seal = sealed(programme, SOLUTION, "Saturday's numbers")
    draw_officially(programme, seal, "4-11-23")
    draw_officially(programme, seal, "again", after=1, reason="A typing slip")
    return workspace


def assert_filled(workspace):
    assert workspace.name == "Spring run" and [*workspace.programmes().values()] == ["March"]
    programme = first_of(workspace)
    assert programme.pool == POOL and programme.state.what_ifs == (WHAT_IF,)
    assert what_if_policy(WHAT_IF, programme.policy, what_if_pool(WHAT_IF, POOL)) == OTHERWISE
    assert programme.results.policies(POOL) == [SOLUTION.policy]
    assert programme.results.find(POOL, SOLUTION.policy).solution == SOLUTION
    seals = [(seal.seed_source, seal.sealed_by) for seal in programme.state.seals]
    assert seals == [("Saturday's numbers", OWNER)]
    assert [drawn.seed for drawn in practice_draws(programme)] == ["rehearsal"]
    draws = [(d.seed, d.occasion.made_by, d.occasion.redraw) for d in official(programme)]
    assert draws == [("4-11-23", OWNER, False), ("again", OWNER, True)]
    assert len(programme.log()) == programme.state.version


def with_team(programme, **roles):
    """Give each role to the address that is passed under its name."""
    for role, address in roles.items():
        add_person(programme, address, role)
    return programme


def opened_by(address, programme):
    """The programme as a colleague has it open."""
    return OpenProgramme(replace(programme.repository, user=address))
