"""A drawn or repaired plan for people: in words, and as Excel, CSV, JSON or a printable report."""

from collections.abc import Mapping, Sequence

from kepfair.errors import InputError
from kepfair.importing.spreadsheet import csv_bytes, workbook_bytes
from kepfair.lottery.occasion import moment
from kepfair.lottery.solution import Solution
from kepfair.lottery.tickets import TOTAL_TICKETS, tickets_held
from kepfair.pool.blood import crossing_mark, crossing_words
from kepfair.pool.centres import Centres, centres_of
from kepfair.pool.model import Pool
from kepfair.pool.plan import Exchange, Plan
from kepfair.records.draw_record import Draw
from kepfair.records.lottery_file import LotteryFile, read_lottery
from kepfair.records.repair_record import Record, Repair, draw_of, news_of, steps_of
from kepfair.reports.centre_words import centre_named, gift_ends, operations_table, operations_words
from kepfair.reports.compatible_words import compatible_pair_outcomes
from kepfair.reports.policy_words import policy_name, policy_words, status_words
from kepfair.reports.repair_words import change_rows, repair_facts

EXPORT_FORMATS = ("xlsx", "csv", "json", "html")
_DROPPED = "No longer in the plan"
_LastDonors = Mapping[str, Sequence[str]] | None


def export_draw(
    record: Record,
    lottery: bytes,
    format: str,
    pool: Pool | None = None,
    *,
    centre: str | None = None,
    is_proven: bool = False,
) -> bytes:
    """The plan as it now stands. The JSON is the record itself, so that it can be verified.

    With the `pool`, each transplant across blood groups is marked, and everybody's centre is named.
    With a `centre` too, it is that centre's own list, which has only its exchanges.
    The lottery is called proven optimal only if `is_proven` says that this has been checked.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"A plan cannot be exported as {format}. Use {', '.join(EXPORT_FORMATS)}.")
    if centre is not None and format not in ("xlsx", "csv"):
        raise InputError(f"A centre's own list cannot be exported as {format}. Use xlsx or csv.")
    if format == "json":
        return record.to_bytes()
    crossings = _crossings(record, pool)
    stored = read_lottery(lottery, "The lottery")
    centres = centres_of(pool, stored.solution.policy.members) if pool else None
    if centre is not None:
        centre = centre_named(centres, centre)
        assert centres
        return _centre_list(record, format, crossings, centres, centre)
    compatible = compatible_pair_outcomes(stored.solution, Plan(record.exchanges), news_of(record))
    if format == "csv":
        return _csv(record, crossings, compatible, centres)
    facts = _facts(draw_of(record), stored)
    if format == "xlsx":
        status = status_words(stored.solution, is_proven)
        return _workbook(record, stored.solution, facts, crossings, compatible, centres, status)
    from kepfair.reports.report import report_bytes

    rows = plan_rows(record)[1:]
    return report_bytes(
        record, stored.solution, facts, rows, crossings, compatible, centres, is_proven
    )


def exchange_numbers(record: Record) -> list[int]:
    """The number of each of its exchanges. One that no repair has touched keeps its number."""
    numbers: dict[tuple[tuple[str, str], ...], int] = {}
    found = []
    for exchanges in (draw_of(record).exchanges, *(step.exchanges for step in steps_of(record))):
        keys = (tuple(sorted((t.donor, t.patient) for t in e.transplants)) for e in exchanges)
        found = [numbers.setdefault(key, len(numbers) + 1) for key in keys]
    return found


def exchanges_at(record: Record, centres: Centres, centre: str) -> dict[int, Exchange]:
    """The exchanges that a centre takes part in, by their numbers."""
    numbered = zip(exchange_numbers(record), record.exchanges, strict=True)
    return {number: e for number, e in numbered if centre in centres.operations(e)}


def plan_rows(record: Record) -> list[list[object]]:
    """A header, then a row for each transplant. A chain's last row names its last donor."""
    rows: list[list[object]] = [
        ["exchange", "kind", "step", "donor", "patient", "score", "last_donor"]
    ]
    for number, exchange in zip(exchange_numbers(record), record.exchanges, strict=True):
        for step, t in enumerate(exchange.transplants, 1):
            ends_chain = exchange.kind == "chain" and step == len(exchange.transplants)
            last = _last_donor(t.patient, record.last_donors) if ends_chain else None
            rows.append([number, exchange.kind, step, t.donor, t.patient, t.score, last])
    return rows


def empty_plan_warning(solution: Solution) -> str | None:
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    risks = [probability for plan, probability in pairs if not solution.size_of(plan)]
    nobody = "nobody" + " but the compatible pairs" * bool(solution.compatible_pairs)
    if len(risks) == len(solution.plans):
        return f"This lottery has no transplants at all: whatever the seed, {nobody} gets a kidney."
    return (
        f"There is a probability of {100 * sum(risks):.3g}% that {nobody} gets a transplant."
        if risks
        else None
    )


def exchange_words(
    exchange: Exchange,
    last_donors: _LastDonors,
    pool: Pool | None = None,
    centres: Centres | None = None,
) -> str:
    gifts = [
        "donor {} gives to patient {}".format(*gift_ends(t, centres))
        + (crossing_mark(pool, t) if pool else "")
        for t in exchange.transplants
    ]
    needs = f" Operations: {operations_words(exchange, centres)}." if centres else ""
    if exchange.kind == "cycle":
        return f"Cycle: {'; '.join(gifts)}.{needs}"
    last = _last_donor(exchange.transplants[-1].patient, last_donors)
    return f"Chain: altruistic {'; '.join(gifts)}. Last donor: {last}.{needs}"


def _last_donor(patient: str, last_donors: _LastDonors) -> str:
    return " or ".join((last_donors or {}).get(patient, ())) or f"a donor of patient {patient}"


def _crossings(record: Record, pool: Pool | None) -> dict[str, str]:
    """By patient, the words for each of the plan's transplants that is across blood groups."""
    transplants = Plan(record.exchanges).transplants
    found = {t.patient: crossing_words(pool, t.donor, t.patient) for t in transplants if pool}
    return {patient: words for patient, words in found.items() if words}


def _centre_list(
    record: Record, format: str, crossings: Mapping[str, str], centres: Centres, centre: str
) -> bytes:
    """It names nobody outside its exchanges, but for its own people whom a repair left out."""
    own = exchanges_at(record, centres, centre)
    origin = {"draw": _kind(record), "fingerprint": draw_of(record).fingerprint, "list_of": centre}
    header, *rows = _table(record, origin, crossings, centres)
    plan = [header, *(row for row in rows if row[0] in own)]
    dropped = _dropped_at(record, centres, centre)
    if format == "csv":
        for role, name in dropped:
            cells = {role: name, f"{role}_centre": centre, "change": _DROPPED, **origin}
            plan.append([cells.get(str(heading)) for heading in header])
        return csv_bytes(plan)
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Plan": plan,
        "Operations": operations_table(own.items(), centres),
    }
    if dropped:
        sheets[_DROPPED] = [("role", "id"), *dropped]
    return workbook_bytes(sheets)


def _dropped_at(record: Record, centres: Centres, centre: str) -> list[tuple[str, str]]:
    """A centre's patients and donors who were in an earlier form of the plan, and are not now."""

    def people(exchanges: Sequence[Exchange]) -> dict[tuple[str, str], str]:
        gifts = Plan(tuple(exchanges)).transplants
        patients = {("patient", t.patient): centres.patients[t.patient] for t in gifts}
        return patients | {("donor", t.donor): centres.donors[t.donor] for t in gifts}

    now = people(record.exchanges)
    forms = (draw_of(record).exchanges, *(step.exchanges for step in steps_of(record)))
    ever = {who: place for form in forms for who, place in people(form).items()}
    return [who for who, place in ever.items() if place == centre and who not in now]


def _csv(
    record: Record,
    crossings: Mapping[str, str],
    compatible: Mapping[str, str],
    centres: Centres | None,
) -> bytes:
    drawn = draw_of(record)
    # On every row, so that no part of a practice draw can pass for the official one.
    origin = {"draw": _kind(record), "fingerprint": drawn.fingerprint, "seed": drawn.seed}
    if isinstance(record, Repair):
        origin["patients_who_lost"] = "; ".join(record.lost)
    if compatible:
        origin["compatible_pairs"] = " ".join(f"Patient {p}: {it}" for p, it in compatible.items())
    return csv_bytes(_table(record, origin, crossings, centres))


def _workbook(
    record: Record,
    solution: Solution,
    facts: Mapping[str, str],
    crossings: Mapping[str, str],
    compatible: Mapping[str, str],
    centres: Centres | None,
    status: str,
) -> bytes:
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Plan": _table(record, {"draw": _kind(record)}, crossings, centres)
    }
    if centres:
        numbered = zip(exchange_numbers(record), record.exchanges, strict=True)
        sheets["Operations"] = operations_table(numbered, centres)
    if isinstance(record, Repair):
        changes = change_rows(record.draw.exchanges, record, centres)
        sheets["Changes"] = (
            [[*changes[0]], *([*c.values()] for c in changes)]
            if changes
            else [["Nobody's transplant differs from the drawn plan."]]
        )
        sheets["Repairs"] = [("item", "value"), *repair_facts(record).items()]
    if compatible:
        sheets["Compatible pairs"] = [("patient", "outcome"), *compatible.items()]
    policy = [policy_name(solution.policy), *policy_words(solution.policy), status]
    sheets["Draw"] = [("item", "value"), *facts.items()]
    sheets["Policy"] = [["policy"], *([sentence] for sentence in policy)]
    return workbook_bytes(sheets)


def _table(
    record: Record, origin: Mapping[str, str], crossings: Mapping[str, str], centres: Centres | None
) -> list[list[object]]:
    header, *rows = plan_rows(record)
    table = [[*header, *origin], *([*row, *origin.values()] for row in rows)]
    if isinstance(record, Repair):
        changes = {c["Patient"]: c["Change"] for c in change_rows(record.draw.exchanges, record)}
        marks = (changes.get(t.patient, "As drawn") for t in Plan(record.exchanges).transplants)
        for row, mark in zip(table, ("change", *marks), strict=True):
            row.append(mark)
    if crossings:
        words = (crossings.get(t.patient) for t in Plan(record.exchanges).transplants)
        for row, crossing in zip(table, ("blood_groups", *words), strict=True):
            row.append(crossing)
    if centres:
        gifts = Plan(record.exchanges).transplants
        places = ((centres.donors[t.donor], centres.patients[t.patient]) for t in gifts)
        for row, ends in zip(table, (("donor_centre", "patient_centre"), *places), strict=True):
            row.extend(ends)
    return table


def _kind(record: Record) -> str:
    occasion = draw_of(record).occasion
    kind = occasion.kind if occasion else "Draw outside a workspace"
    return f"{kind}, after repair {len(record.steps)}" if isinstance(record, Repair) else kind


def _facts(drawn: Draw, stored: LotteryFile) -> dict[str, str]:
    held = tickets_held(drawn.plan, stored.tickets)
    occasion = drawn.occasion
    facts = {
        "Draw": str(occasion or ""),
        "Lottery fingerprint": drawn.fingerprint,
        "Sealed at": moment(occasion.sealed_at) if occasion and occasion.sealed_at else "",
        "Announced source of the seed": occasion.seed_source if occasion else "",
        "Seed": drawn.seed,
        "Winning ticket": str(drawn.ticket),
        "Winning plan": (
            f"Plan {drawn.plan + 1} of {len(stored.tickets)}. It holds tickets "
            f"{held[0]} to {held[-1]}, which is {100 * len(held) / TOTAL_TICKETS:.4g}% of them."
        ),
        "Pool fingerprint": stored.solution.pool_fingerprint,
        "Algorithm": drawn.algorithm,
        "Made with": f"kepfair {drawn.version}" if drawn.version else "",
    }
    return {item: value for item, value in facts.items() if value}
