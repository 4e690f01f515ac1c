"""What a record says of its draw, for an auditor to read beside the verdict."""

from contextlib import suppress

from kepfair.errors import InputError
from kepfair.pool.centres import centres_of
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.records.draw_record import Draw
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.repair_record import Record, draw_of, steps_of
from kepfair.reports.drawn_plan import exchange_words
from kepfair.reports.policy_words import policy_name, policy_words


def kind_words(drawn: Draw) -> str:
    """Whether a draw is official, practice or a redraw, as far as its record can tell."""
    if drawn.occasion is None:
        return "The record does not say whether this draw is official or for practice."
    return f"{drawn.occasion} That is what the record says, and it cannot be checked here."


def record_facts(record: Record, lottery: bytes) -> dict[str, str]:
    """By item, what a record and its lottery file state. It works whether or not they hold."""
    drawn, occasion = draw_of(record), draw_of(record).occasion
    size = counted(len(Plan(drawn.exchanges).transplants), "transplant")
    facts = {
        "Kind of draw": kind_words(drawn),
        "Fingerprint": drawn.fingerprint,
        "Source of the seed": occasion.seed_source if occasion else "",
        "Seed": f"“{drawn.seed}”",
        "Ticket": f"{drawn.ticket:,}",
        "Plan": f"Plan {drawn.plan + 1}, with {size}",
        "Repairs": str(len(steps_of(record)) or ""),
    }
    with suppress(InputError):  # The verdict says what is wrong with the file.
        policy = parse_lottery(lottery).policy
        facts["Policy"] = f"{policy_name(policy)}. {' '.join(policy_words(policy))}"
    return {item: value for item, value in facts.items() if value}


def plan_heading(record: Record) -> str:
    return "The record's plan" + " after its repairs" * bool(steps_of(record))


def plan_sentences(record: Record, lottery: bytes, pool: Pool | None) -> list[str]:
    """A sentence for each exchange of the plan as it stands.

    With the `pool` against which the record was found to hold, they name everybody's centre.
    """
    centres = centres_of(pool, parse_lottery(lottery).policy.members) if pool else None
    exchanges = (exchange for exchange in record.exchanges if exchange.transplants)
    sentences = [exchange_words(e, record.last_donors, pool, centres) for e in exchanges]
    return sentences or ["It has no exchanges."]
