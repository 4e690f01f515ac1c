"""A letter for each patient before a draw: their chance, and the tickets that would match them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kepfair.errors import InputError
from kepfair.fairness.checks import ids
from kepfair.fairness.groups import column_cells, require_patients
from kepfair.lottery.tickets import TOTAL_TICKETS, fingerprint_of, tickets_of
from kepfair.pool.centres import centre_column, centres_of
from kepfair.pool.columns import plain
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool, id_order
from kepfair.records.draw_record import Source, seed_problem, sound_lottery
from kepfair.records.lottery_file import read_lottery
from kepfair.reports.letter_words import Explainer, dots, in_100
from kepfair.reports.templates import rendered

LATE_LETTER = (
    "This lottery has been drawn from. A letter that is printed after its seed is known proves "
    "nothing to its patient."
)
NO_VALUE = "not given"
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Letter:
    """What one patient is told.

    Attributes:
        patient: Their id.
        tickets: The runs of tickets whose plans include them, in rising order.
        matched: Their chance of being in the drawn plan.
        going_ahead: Their chance of a transplant from it that goes ahead.
        is_compatible: Whether they have their own donor's kidney if they are not matched.
        reasons: Why their chance is what it is.
        helps: What could raise it.
    """

    patient: str
    tickets: Sequence[range]
    matched: float
    going_ahead: float
    is_compatible: bool
    reasons: Sequence[str]
    helps: Sequence[str]


def letters(
    lottery: Source, pool: Pool, seed_source: str, *, patients: Sequence[str] | None = None
) -> bytes:
    """Write the letters that patients get before a draw. None of them names another person.

    Args:
        lottery: The lottery file's path or bytes. It is checked first, as for a draw.
        pool: The pool that it was solved on.
        seed_source: Where the seed will come from, as it is announced.
        patients: The ids of those to write to. By default it is everybody.

    Returns:
        One printable HTML file, in which each letter starts a page.

    Raises:
        InputError: The lottery fails its checks, the source is empty, or a patient is unknown.
    """
    if not isinstance(pool, Pool):
        raise InputError("Give a Pool, such as the one that kepfair.read_pool(path) returns.")
    data, _ = sound_lottery(lottery, pool, "no letter was written")
    return letters_page(data, pool, seed_source, patients)


def letters_page(
    lottery: bytes, pool: Pool, seed_source: str, patients: Sequence[str] | None = None
) -> bytes:
    """The same as `letters`, for a lottery that has been checked against its pool."""
    if seed_problem(seed_source):
        raise InputError("A letter must say where the seed will come from. Give that source.")
    names = tuple(pool.patient_by_id) if patients is None else ids(patients, "The patients")
    require_patients(pool, names, "the list of those who get a letter")
    if not names:
        raise InputError("There is no patient to write to. Name at least one.")
    stored = read_lottery(lottery, "The lottery")
    explainer = Explainer(stored.solution, pool)
    return rendered(
        "letters.html",
        letters=[_letter(explainer, stored.tickets, name) for name in sorted(names, key=id_order)],
        fingerprint=fingerprint_of(lottery),
        seed_source=seed_source.strip(),
        can_fail=stored.solution.policy.can_fail,
        total=TOTAL_TICKETS,
        in_100=in_100,
        dots=dots,
        counted=counted,
    )


def patients_by(pool: Pool, column: str, members: str | None = None) -> dict[str, list[str]]:
    """The patients with each value of a column, such as a centre. Nobody is left out.

    Centres of one name are kept apart by their country, or by the column of the `members`.
    """
    cells: Mapping[str, str] = column_cells(pool, column)
    if plain(column) == plain(centre_column(pool) or "") and (centres := centres_of(pool, members)):
        cells = centres.patients
    groups = defaultdict(list)
    spellings: dict[str, str] = {}
    for name in pool.patient_by_id:
        cell = cells.get(name, NO_VALUE)
        groups[spellings.setdefault(plain(cell), cell)].append(name)
    return {value: groups[value] for value in sorted(groups, key=id_order)}


def file_names(groups: Sequence[str]) -> list[str]:
    """A name for each group's file, which any system takes and which no other group has."""
    names: dict[str, str] = {}
    for group in groups:
        name = stem = "letters-" + re.sub(r"\W+", "-", group).strip("-")[:_LONGEST_NAME]
        number = 1
        while name.casefold() in names:
            name = f"{stem}-{(number := number + 1)}"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())


def _letter(explainer: Explainer, held: Sequence[int], patient: str) -> Letter:
    solution = explainer.solution
    tickets = tickets_of([patient in plan.patients for plan in solution.plans], held)
    matched = sum(map(len, tickets)) / TOTAL_TICKETS
    is_compatible = patient in solution.compatible_pairs
    chances = solution.exchange_chances if is_compatible else solution.chances
    return Letter(
        patient=patient,
        tickets=tickets,
        matched=matched,
        going_ahead=min(matched, chances.get(patient, 0.0)) if solution.forecasts else matched,
        is_compatible=is_compatible,
        reasons=explainer.reasons(patient, matched),
        helps=explainer.helps(patient) if matched < 1 else (),
    )
