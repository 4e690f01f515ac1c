"""What can be wrong with the record of a repair. Each step is made again, and compared."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.lottery.audit import has_same_score
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange
from kepfair.records.draw_checks import Verdict, only_in, require_algorithm
from kepfair.records.repair_record import Record, Repair, RepairStep, next_repair


def check_repair(repair: Repair, of_draw: Verdict, solution: Solution, pool: Pool) -> Verdict:
    """`of_draw` is the verdict on its draw, which holds."""
    from kepfair.repairs.rule import ALGORITHM  # It imports numpy.

    before: Record = repair.draw
    for number, stated in enumerate(repair.steps, 1):
        require_algorithm(stated.algorithm, ALGORITHM)
        try:
            before = due = next_repair(before, solution, pool, stated.news)
        except InputError as error:
            return Verdict(differences=(f"The news of repair {number} cannot be right. {error}",))
        if faults := list(_differences(stated, due)):
            heading = f"Repair {number} is not the one that its news and the draw's seed give."
            return Verdict(differences=(heading, *faults))
    return _holds(due, of_draw)


def _holds(repair: Repair, of_draw: Verdict) -> Verdict:
    checked = (
        "Each repair keeps the exchanges that were not affected. It matches as many as possible of "
        "those who lost their transplant, and then of the others. The draw's seed settled any ties."
    )
    unchecked = "That the failures and withdrawals are true and complete. See the clinical records."
    broken = (f"The repair breaks a rule. {note.text}" for note in repair.broken_rules)
    return replace(
        of_draw,
        checked=(*of_draw.checked, checked),
        unchecked=(*of_draw.unchecked, unchecked),
        notes=(*of_draw.notes, *broken),
    )


def _differences(stated: RepairStep, due: RepairStep) -> Iterator[str]:
    exchanges = _with_near_scores(stated.exchanges, due.exchanges)
    if exchanges != due.exchanges:
        yield from only_in("record", exchanges, due.exchanges)
        yield from only_in("right repair", due.exchanges, exchanges)
        if set(exchanges) == set(due.exchanges):
            yield "Its exchanges are repeated, or out of order."
    for verb in ("lost", "gained"):
        if getattr(stated, verb) != getattr(due, verb):
            said, right = (", ".join(getattr(step, verb)) or "nobody" for step in (stated, due))
            yield f"As having {verb} a transplant it names {said}, and should name {right}."
    if stated.compatible_pairs != due.compatible_pairs:
        yield "Its compatible pairs are not those of the lottery."
    if stated.last_donors != due.last_donors:
        yield "Its last donors are not those of the pool."
    if Counter(n.code for n in stated.broken_rules) != Counter(n.code for n in due.broken_rules):
        right = " ".join(note.text for note in due.broken_rules) or "All of them hold."
        yield f"It misstates which of the policy's rules no longer hold. {right}"


def _with_near_scores(stated: Sequence[Exchange], due: Sequence[Exchange]) -> tuple[Exchange, ...]:
    """A pool that was saved again has the same fingerprint, but other last digits."""
    right = {(t.donor, t.patient): t for exchange in due for t in exchange.transplants}

    def near(transplant: Transplant) -> Transplant:
        known = right.get((transplant.donor, transplant.patient), transplant)
        return known if has_same_score(transplant, known) else transplant

    return tuple(Exchange(e.kind, tuple(map(near, e.transplants))) for e in stated)
