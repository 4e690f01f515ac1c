"""A small pool and lottery written out by hand, so that these tests need no solver."""

from dataclasses import replace

from kepfair import Donor, Patient, Policy, Pool, Solution, Transplant
from kepfair.lottery.solution import Note
from kepfair.pool.plan import Exchange, Plan
from kepfair.pool.reach import NO_DONOR

# Patient p3 has two donors, d3 and e3. Nobody can give to p5.
ARCS = "d1>p2 d2>p1 d2>p3 d3>p2 alt>p4 d4>p3"
POOL = Pool(
    [Patient(f"p{k}", "O" if k < 3 else "A", 90.0 if k == 1 else 5.0) for k in range(1, 6)],
    [*(Donor(f"d{k}", f"p{k}") for k in range(1, 6)), Donor("e3", "p3"), Donor("alt")],
    [Transplant(*arc.split(">"), 1.5 + k) for k, arc in enumerate(ARCS.split())],
)


def plan(*exchanges):
    return Plan(
        tuple(
            Exchange(
                "chain" if text.startswith("alt") else "cycle",
                tuple(POOL.transplant_by_ids[tuple(arc.split(">"))] for arc in text.split()),
            )
            for text in exchanges
        )
    )


FULL = plan("d1>p2 d2>p1", "alt>p4 d4>p3")
OTHER = plan("d2>p3 d3>p2", "alt>p4")
SOLUTION = Solution(
    policy=Policy("rawls", "nswp"),
    pool_fingerprint=POOL.fingerprint,
    status="optimal",
    gap=0.0,
    plans=(FULL, OTHER),
    probabilities=(2 / 3, 1 / 3),
    baseline=FULL,
    matchable=("p1", "p2", "p3", "p4"),
    unmatchable={"p5": NO_DONOR},
    priority={"p1": 1.0},
    ideal=(4, 1),
    reference=(3.0, 0.0),
    front=((3.0, 1.0), (4.0, 0.0)),
    method="fast",
    solvers=("HiGHS",),
    notes=(Note("straight_front", "The front is a straight line."),),
)


def under(**settings):
    """The same plans, said to follow other settings."""
    return replace(SOLUTION, policy=replace(SOLUTION.policy, **settings))
