"""The rule that gives one repaired plan, as docs/verifying.md states it.

Published repairs depend on every step here, so none may ever change. The steps leave exactly one
plan, so it does not matter which optimum a solver finds on the way.
"""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from kepfair.errors import SolverError
from kepfair.pool.model import Pool, Transplant, id_order
from kepfair.pool.plan import Exchange, Plan, plan_faults
from kepfair.repairs.formulation import Offers, RepairFormulation
from kepfair.repairs.lexicographic import Lexicographic
from kepfair.repairs.news import intact_part
from kepfair.solver.backends.highs import released_afterwards
from kepfair.solver.clock import Clock

ALGORITHM = "seeded-repair-1"


def repaired(
    plan: Plan,
    remaining: Pool,
    caps: tuple[int, int],
    promised: Collection[str],
    seed: str,
    cancel: Callable[[], bool] | None = None,
    compatible: Collection[str] = (),
) -> Plan:
    """The plan, mended within what remains of its pool. The `promised` patients come first.

    Exchanges keep their order, and new ones follow. If `cancel()` comes true, it raises `Stopped`.
    The patients of `compatible` pairs have a transplant anyway, so they come after all others.
    """
    max_cycle, max_chain = caps
    parts = [(exchange, intact_part(exchange, remaining)) for exchange in plan.exchanges]
    kept = [t for _, part in parts for t in part]
    room = {
        part[-1].patient: max_chain - len(part)
        for exchange, part in parts
        if part and part != exchange.transplants
    }
    offers = _offers(remaining, kept, room, max_chain, seed)
    with released_afterwards():
        added = _chosen(RepairFormulation(offers, max_cycle), promised, compatible, seed, cancel)
    result = Plan(tuple(_assembled([(e.kind, p) for e, p in parts if p], added, remaining)))
    for fault in plan_faults(result, remaining, max_cycle, max_chain):
        raise SolverError(f"The repair went wrong: {fault}. Please report it.")
    return result


def rank(seed: str, *names: str) -> bytes:
    """Lower is better."""
    return hashlib.sha256(":".join((seed, *names)).encode(errors="surrogatepass")).digest()


def _donor_rank(seed: str, transplant: Transplant) -> bytes:
    return rank(seed, transplant.patient, transplant.donor)


def _offers(
    pool: Pool, kept: Sequence[Transplant], room: Mapping[str, int], max_chain: int, seed: str
) -> Offers:
    """`room` has the patients at whom a broken chain stops, with how far it may go on."""
    matched, given = {t.patient for t in kept}, {t.donor for t in kept}
    of_pairs: dict[str, dict[str, Transplant]] = {}
    of_altruists: dict[str, dict[str, Transplant]] = {}
    possible = (
        t for t in pool.compatibilities if t.patient not in matched and t.donor not in given
    )
    for t in sorted(possible, key=lambda t: _donor_rank(seed, t)):
        pair = pool.donor_by_id[t.donor].patient
        # A pair gives once, so only its best-ranked donor for each patient can be chosen.
        offered = of_pairs.setdefault(pair, {}) if pair else of_altruists.setdefault(t.donor, {})
        offered.setdefault(t.patient, t)
    starts = [(max_chain, offered) for offered in of_altruists.values()]
    starts += [(steps, of_pairs.get(last, {})) for last, steps in room.items()]
    return Offers({pair: o for pair, o in of_pairs.items() if pair not in matched}, starts)


def _chosen(
    formulation: RepairFormulation,
    promised: Collection[str],
    compatible: Collection[str],
    seed: str,
    cancel: Callable[[], bool] | None,
) -> list[Transplant]:
    into = formulation.transplants_into
    patients = sorted(into, key=lambda patient: (patient in compatible, rank(seed, patient)))
    counted = [name for name in patients if name not in compatible]
    clock = Clock()
    clock.restart(None, cancel)
    search = Lexicographic(formulation.rows, formulation.low, formulation.high, clock)
    for group in ([name for name in counted if name in promised], counted):
        search.maximise(formulation.values({t: 1 for name in group for t in into[name]}))
    for name in patients:
        search.maximise(formulation.values(dict.fromkeys(into[name], 1)), is_single=True)
    for name in patients:
        worst_first = sorted(into[name], key=lambda t: _donor_rank(seed, t), reverse=True)
        values = formulation.values({t: place for place, t in enumerate(worst_first)})
        search.maximise(values, is_single=True)
    return [t for column in search.chosen() for t in formulation.columns[column]]


def _assembled(
    kept: Iterable[tuple[str, tuple[Transplant, ...]]], added: Iterable[Transplant], pool: Pool
) -> Iterator[Exchange]:
    """What was kept, then the new chains and the new cycles, each by its first donor's id."""
    ordered = sorted(added, key=lambda t: id_order(t.donor))
    onward = {pair: t for t in ordered if (pair := pool.donor_by_id[t.donor].patient)}

    def continued(steps: tuple[Transplant, ...]) -> tuple[Transplant, ...]:
        while steps[-1].patient in onward:
            steps = (*steps, onward.pop(steps[-1].patient))
        return steps

    for kind, part in kept:
        yield Exchange("chain", continued(part)) if kind == "chain" else Exchange("cycle", part)
    for t in ordered:
        if pool.donor_by_id[t.donor].patient is None:
            yield Exchange("chain", continued((t,)))
    while onward:
        yield Exchange("cycle", continued((onward.pop(next(iter(onward))),)))
