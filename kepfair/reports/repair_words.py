"""What a repair changed, in plain words."""

from collections.abc import Iterator, Sequence, Sized

from kepfair.lottery.occasion import made_words
from kepfair.pool.centres import Centres
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool, id_order
from kepfair.pool.plan import Exchange, Plan
from kepfair.records.repair_record import Record, Repair, news_of
from kepfair.repairs.news import intact_part
from kepfair.reports.centre_words import change_centres


def change_words(before: Sequence[Exchange], repair: Repair) -> str:
    plans = Plan(tuple(before)), Plan(repair.exchanges)
    old, new = (plan.patients.difference(repair.compatible_pairs) for plan in plans)
    withdrawn = old.intersection(news_of(repair).withdrawn)
    lost, gained = old - new - withdrawn, new - old
    leaving = f"{counted(len(withdrawn), 'patient')} withdrew, " * bool(withdrawn)
    has = counted(len(new), "transplant")
    size = f"still has {has}" if len(new) == len(old) else f"now has {has} instead of {len(old)}"
    return (
        f"The plan {size}: {leaving}{_who(lost, 'lose')} a transplant, and "
        f"{_who(gained, 'gain')} one."
    )


def _who(patients: Sized, verb: str) -> str:
    subject = counted(len(patients), "patient") if patients else "nobody"
    return f"{subject} {verb}{'s' * (len(patients) < 2)}"


def change_rows(
    before: Sequence[Exchange], repair: Repair, centres: Centres | None = None
) -> list[dict[str, str]]:
    """A row for each patient whose transplant differs, those who lose it first."""
    old, new = (
        {t.patient: t.donor for t in Plan(tuple(exchanges)).transplants}
        for exchanges in (before, repair.exchanges)
    )
    withdrawn, compatible = set(news_of(repair).withdrawn), set(repair.compatible_pairs)
    groups = {
        "Loses their transplant": old.keys() - new.keys() - withdrawn - compatible,
        "Goes back to their own donor": (old.keys() & compatible) - new.keys() - withdrawn,
        "Withdrew": old.keys() & withdrawn,
        "Has another donor": {name for name in old if new.get(name, old[name]) != old[name]},
        "Gains a transplant": new.keys() - old.keys() - compatible,
        "Joins an exchange as a compatible pair": (new.keys() & compatible) - old.keys(),
    }
    rows = [
        {
            "Patient": name,
            "Change": change,
            "Donor before": old.get(name, "–"),
            "Donor now": new.get(name, "–"),
        }
        for change, names in groups.items()
        for name in sorted(names, key=id_order)
    ]
    return [row | change_centres(row, centres) for row in rows] if centres else rows


def repair_facts(repair: Repair) -> dict[str, str]:
    """Each repair's news, and the rules that the plan now breaks."""
    facts = {}
    for number, step in enumerate(repair.steps, 1):
        made = f" The repair was {made_words(step.made_by, step.made_at)}." if step.made_at else ""
        facts[f"Repair {number}"] = f"{step.news}{made}"
    broken = " ".join(note.text for note in repair.broken_rules)
    return facts | {"Rules that no longer hold": broken or "None."}


def repair_warnings(before: Record, repair: Repair, pool: Pool) -> Iterator[str]:
    """What the person who gave the news may not have meant."""
    news = news_of(repair)
    remaining, earlier = news.remaining(pool), news_of(before).remaining(pool)
    for name in earlier.patient_by_id:
        if name not in remaining.patient_by_id and name not in news.withdrawn:
            yield f"Patient {name} has no donor left, and so leaves the pool too."
    if all(
        intact_part(exchange, remaining) == exchange.transplants for exchange in before.exchanges
    ):
        yield "None of the plan's transplants is affected by this. Check the ids."
