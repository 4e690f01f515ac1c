"""The record of a repair. It holds its draw and the earlier repairs, so it verifies alone."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from typing import ClassVar

from kepfair import __version__
from kepfair.errors import InputError
from kepfair.fairness.compatible_pairs import as_offered
from kepfair.lottery.audit import usable_pool
from kepfair.lottery.solution import Note, Solution
from kepfair.pool.model import Pool, id_order
from kepfair.pool.plan import Exchange, Plan
from kepfair.records.draw_record import Draw, last_donors_of
from kepfair.records.lottery_checks import allowed_by
from kepfair.records.lottery_file import exchange_documents
from kepfair.repairs.news import News
from kepfair.stored_json import StoredFormat, json_bytes

REPAIR = StoredFormat(
    "repair record", 1, "news", "Use the file that `kepfair repair --out` or the dashboard gave."
)


@dataclass(frozen=True, kw_only=True)
class RepairStep:
    """One repair: its own news, and the whole plan after it.

    `lost` and `gained` are patients, against the drawn plan. The patients of `compatible_pairs`
    have a transplant either way, so they are never among them. Only a workspace says who and when.
    """

    algorithm: str
    version: str
    news: News
    lost: tuple[str, ...]
    gained: tuple[str, ...]
    broken_rules: tuple[Note, ...]
    exchanges: tuple[Exchange, ...]
    last_donors: dict[str, tuple[str, ...]]
    made_by: str = ""
    made_at: str = ""
    compatible_pairs: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Repair(RepairStep):
    """The latest repair of a draw, with those before it, oldest first."""

    noun: ClassVar[str] = "repair"

    draw: Draw
    earlier: tuple[RepairStep, ...] = ()

    @property
    def steps(self) -> tuple[RepairStep, ...]:
        return (*self.earlier, RepairStep(**_step_fields(self)))

    def to_bytes(self) -> bytes:
        """The repair record, as JSON."""
        *earlier, latest = map(_step_document, self.steps)
        document = {"format": REPAIR.version, **latest}
        return json_bytes(document | {"earlier": earlier, "draw": self.draw.document()})


Record = Draw | Repair


def draw_of(record: Record) -> Draw:
    return record.draw if isinstance(record, Repair) else record


def steps_of(record: Record) -> tuple[RepairStep, ...]:
    return record.steps if isinstance(record, Repair) else ()


def news_of(record: Record) -> News:
    """All that has happened since the draw."""
    return sum((step.news for step in steps_of(record)), News())


def parse_repair(data: bytes, name: str) -> Repair:
    return REPAIR.typed(REPAIR.load(data, name), Repair, name)


def next_repair(
    record: Record,
    solution: Solution,
    pool: Pool,
    news: News,
    cancel: Callable[[], bool] | None = None,
) -> Repair:
    """The repair that the rule gives. The record is taken to hold for this lottery and pool."""
    from kepfair.repairs.broken_rules import broken_rules, missed_floors  # They import numpy.
    from kepfair.repairs.rule import ALGORITHM, repaired

    policy, drawn, earlier = solution.policy, draw_of(record), steps_of(record)
    if not (fresh := news - news_of(record)):
        problem = "The record has all of this news already" if news else "No news was given"
        raise InputError(
            f"{problem}, so there is nothing to repair. Name a transplant that failed, or "
            "somebody who withdrew."
        )
    scored = as_offered(pool, policy)
    # The news may name a transplant that a compatible pair declines, and that is gone already.
    declined = pool.transplant_by_ids.keys() - scored.transplant_by_ids.keys()
    known = news_of(record) + fresh - News(list(declined))
    remaining = usable_pool(known.remaining(scored), policy)
    first = Plan(drawn.exchanges)
    promised = first.patients.union(*(Plan(step.exchanges).patients for step in earlier))
    caps = policy.max_cycle, policy.max_chain
    plan = repaired(
        Plan(record.exchanges),
        remaining,
        caps,
        promised,
        drawn.seed,
        cancel,
        solution.compatible_pairs,
    )
    before, after = (p.patients.difference(solution.compatible_pairs) for p in (first, plan))
    most = None if policy.max_loss is None else allowed_by(pool, policy).most_transplants
    return Repair(
        algorithm=ALGORITHM,
        version=__version__,
        news=fresh,
        lost=tuple(sorted(before - after, key=id_order)),
        gained=tuple(sorted(after - before, key=id_order)),
        broken_rules=(
            *broken_rules(plan, solution, remaining, most),
            *missed_floors(plan, first, solution, pool),
        ),
        exchanges=plan.exchanges,
        last_donors=last_donors_of(plan.exchanges, remaining),
        compatible_pairs=tuple(solution.compatible_pairs),
        draw=drawn,
        earlier=earlier,
    )


def _step_fields(step: RepairStep) -> dict:
    return {field.name: getattr(step, field.name) for field in fields(RepairStep)}


def _step_document(step: RepairStep) -> dict[str, object]:
    document = asdict(step) | {"exchanges": exchange_documents(Plan(step.exchanges))}
    if not step.compatible_pairs:
        del document["compatible_pairs"]  # So the record is just as earlier releases wrote it.
    return document
