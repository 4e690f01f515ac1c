"""The donors and patients, with their details gathered from every sheet that has any."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from kepfair.importing.reading import words
from kepfair.importing.reading.builder import PoolBuilder
from kepfair.importing.reading.report import Report, quoted
from kepfair.importing.reading.values import parse_subgroup
from kepfair.importing.table import headings
from kepfair.importing.table.attributes import Attribute, alike, read_attributes
from kepfair.importing.table.people_table import PeopleTable, PersonRow
from kepfair.importing.table.pra_columns import read_pra
from kepfair.pool.blood import SUBGROUP
from kepfair.pool.model import Donor, Patient

_GROUP, _SUBGROUP, _PRA = ("main", "blood group"), ("main", SUBGROUP), ("main", "pra")

Key = tuple[str, str]  # main or attribute, and its name


@dataclass(frozen=True)
class _Fact:
    """A value, and where it was first given."""

    value: Any
    table: PeopleTable
    row: int


class _Facts:
    """What is known of each donor, or of each patient. A blank disagrees with nothing."""

    def __init__(self, noun: str, report: Report) -> None:
        self._noun, self._report = noun, report
        self._known: dict[str, dict[Key, _Fact]] = defaultdict(dict)

    def add(
        self, table: PeopleTable, person: PersonRow, key: Key, value: object, column: int | str
    ) -> None:
        if value is None:
            return
        name = getattr(person, self._noun)
        first = self._known[name].setdefault(key, _Fact(value, table, person.row.number))
        if not alike(first.value, value):
            there = "" if first.table is table else f"{first.table.layout.sheet.name}, "
            remedy = f"Make the rows agree, or give two {self._noun}s two ids"
            if self._noun == "patient":
                remedy += ". If the column is about the donors, start its heading with donor"
            self._report.problem(
                table.layout.place(person.row, column),
                f"{self._noun} {quoted(name)} has {_shown(value)} here, and "
                f"{_shown(first.value)} in {there}row {first.row}",
                remedy,
            )

    def value(self, name: str, key: Key) -> Any:
        return fact.value if (fact := self._known[name].get(key)) else None

    def attributes(self, name: str) -> dict[str, str]:
        return {key: f.value for (kind, key), f in self._known[name].items() if kind != "main"}


def add_people(
    tables: Sequence[PeopleTable],
    described: Sequence[PeopleTable],
    threshold: float,
    builder: PoolBuilder,
) -> None:
    """Add everybody in the tables. Only the `described` tables give attributes."""
    report = builder.report
    donors, patients = _Facts("donor", report), _Facts("patient", report)
    places: dict[str, str] = {}
    listed: set[str] = set()
    for table in tables:
        layout, pra = table.layout, read_pra(table, threshold, report)
        attributes = _attributes(table, report) if table in described else {}
        for person in table.rows:
            own = attributes.get(person.row.number, [])
            if person.patient:
                places.setdefault(person.patient, layout.place(person.row, "patient"))
                _add_facts(patients, "patient", table, person, own, builder)
                patients.add(table, person, _PRA, pra.get(person.row.number), "pra")
            # A donor who is listed twice is reported as that, not for each cell that differs.
            if person.donor and not (person.is_new and person.donor in listed):
                listed.update([person.donor] * person.is_new)
                _add_facts(donors, "donor", table, person, own, builder)
                _require_no_mark(table, person, own, report)
            elif person.donor:
                _blood_group("donor", table, person, builder)
    for name, place in places.items():
        group, percent = patients.value(name, _GROUP), patients.value(name, _PRA)
        builder.add_patient(Patient(name, group, percent, patients.attributes(name)), place)
    for table in tables:
        for person in table.rows:
            if person.is_new:
                _add_donor(table, person, donors, builder)
    if all(patient.pra is None for patient in builder.patients.values()):
        report.warn(
            f"{builder.name} gives no PRA. The pool can be used, but to give priority by PRA you "
            "must add a column headed pra"
        )


def _attributes(table: PeopleTable, report: Report) -> Mapping[int, list[Attribute]]:
    """The attributes that have a value in each row, by its number."""
    rows = [person.row for person in table.rows]
    patient_of = {person.row.number: person.patient for person in table.rows if person.patient}
    by_row = defaultdict(list)
    for attribute in read_attributes(
        table.layout, rows, patient_of, report, whose=table.whose, without=table.spent
    ):
        for number in attribute.values:
            by_row[number].append(attribute)
    return by_row


def _add_facts(
    facts: _Facts,
    noun: str,
    table: PeopleTable,
    person: PersonRow,
    attributes: list[Attribute],
    builder: PoolBuilder,
) -> None:
    group = _blood_group(noun, table, person, builder)
    facts.add(table, person, _GROUP, group, f"{noun}_blood_group")
    subgroup = parse_subgroup(table.layout.cell(person.row, f"{noun}_blood_group"))
    if noun == "donor" and subgroup != group:
        facts.add(table, person, _SUBGROUP, subgroup, "donor_blood_group")
    # An altruist's row has no patient, so its centre or country is the altruist's own.
    ordered = sorted(attributes, key=lambda attribute: attribute.owner == "donor")
    own = {a.name: a for a in ordered if a.owner == noun or not person.patient}
    for name, attribute in own.items():
        value = attribute.values[person.row.number]
        facts.add(table, person, ("attribute", name), value, attribute.column)


def _blood_group(
    noun: str, table: PeopleTable, person: PersonRow, builder: PoolBuilder
) -> str | None:
    role, layout = f"{noun}_blood_group", table.layout
    return builder.blood_group(layout.cell(person.row, role), layout.place(person.row, role))


def _add_donor(table: PeopleTable, person: PersonRow, facts: _Facts, builder: PoolBuilder) -> None:
    layout, name = table.layout, person.donor
    place = layout.place(person.row, "donor")
    if name:
        group = facts.value(name, _GROUP)
        donor = Donor(name, person.patient or None, group, facts.attributes(name))
        subgroup = facts.value(name, _SUBGROUP)
        builder.add_donor(
            replace(donor, matching_facts={SUBGROUP: subgroup} if subgroup else {}), place
        )
    elif layout.cell(person.row, headings.LISTED) or layout.cell(person.row, "donor_blood_group"):
        builder.report.problem(place, "the donor has no id", "Give them one")


def _require_no_mark(
    table: PeopleTable, person: PersonRow, attributes: list[Attribute], report: Report
) -> None:
    for attribute in attributes if person.patient else ():
        value = attribute.values[person.row.number]
        if headings.is_altruist_flag(attribute.name) and words.is_a(words.YES, value):
            report.problem(
                table.layout.place(person.row, attribute.column),
                f"donor {quoted(person.donor)} is marked as an altruist, but has patient "
                f"{quoted(person.patient)}",
                "Leave an altruist's patient blank, or remove the mark",
            )


def _shown(value: object) -> str:
    return quoted(f"{value:g}" if isinstance(value, float) else value)
