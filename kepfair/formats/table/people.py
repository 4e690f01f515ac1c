"""The donors and patients in a table with a row per donor."""

import re
from collections.abc import Collection
from typing import Any

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.pra import PraColumn
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Row
from kepfair.formats.reading.values import parse_id
from kepfair.formats.table import headings
from kepfair.formats.table.attributes import Attribute, alike, read_attributes
from kepfair.formats.table.layout import Layout
from kepfair.pool.model import Donor, Patient

_NOBODY = re.compile(
    r"[-–—/]+|none|null|nan|n/a|no (patient|recipient)|ndd|(altruist(ic)?|non.?directed)( donor)?",
    re.IGNORECASE,
)
_FORMULA_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]{3,10}[!?])")
_YES = ("yes", "y", "true", "1", "x")

Fact = tuple[object, Row]  # a value, and the row that gave it first


def cell_id(layout: Layout, row: Row, role: str) -> str:
    cell = layout.cell(row, role)
    return parse_id(cell.replace(",", ".") if re.fullmatch("[0-9]+,0+", cell) else cell)


def add_people(layout: Layout, draft: Draft) -> list[tuple[str, Row]]:
    """Add everybody to the draft. Return each donor with their row."""
    report = draft.report
    rows = [row for row in layout.rows if is_about_somebody(layout, row, report)]
    _refuse_formula_errors(layout, rows, report)
    patient_of = {row.number: name for row in rows if (name := _patient(layout, row, report))}
    attributes = read_attributes(layout, rows, patient_of, report)
    by_row: dict[int, list[Attribute]] = {row.number: [] for row in rows}
    for attribute in attributes:
        for number in attribute.values:
            by_row[number].append(attribute)
    _add_patients(layout, [r for r in rows if r.number in patient_of], patient_of, by_row, draft)
    donors = []
    for row in rows:
        if name := cell_id(layout, row, "donor"):
            donor = _donor(layout, row, name, patient_of.get(row.number), by_row[row.number], draft)
            draft.add_donor(donor, layout.place(row, "donor"))
            donors.append((name, row))
        elif layout.cell(row, "compatible_with") or layout.cell(row, "donor_blood_group"):
            report.problem(layout.place(row, "donor"), "the donor has no id", "Give them one")
    return donors


def is_about_somebody(layout: Layout, row: Row, report: Report) -> bool:
    donor, patient, listed = (layout.cell(row, r) for r in ("donor", "patient", "compatible_with"))
    if headings.is_total(donor) and not (
        patient or listed or layout.cell(row, "donor_blood_group")
    ):
        report.warn("Rows of totals were left out", layout.sheet.place(row))
    elif not donor and not patient and not listed:
        report.warn("Rows that name no donor or patient were left out", layout.sheet.place(row))
    else:
        return True
    return False


def _refuse_formula_errors(layout: Layout, rows: list[Row], report: Report) -> None:
    for row in rows:
        for role in ("donor", "patient"):
            if _FORMULA_ERROR.fullmatch(cell := layout.cell(row, role)):
                remedy = "Correct the formula. An altruist's patient is blank"
                report.problem(layout.place(row, role), f"{cell} is an error, not an id", remedy)


def _patient(layout: Layout, row: Row, report: Report) -> str:
    name = cell_id(layout, row, "patient")
    details = {layout.cell(row, "pra"), layout.cell(row, "patient_blood_group")} - {""}
    # NA can be an id. It means "nobody" only where the patient's other cells say NA too.
    if details == {"NA"} == {name} or (_NOBODY.fullmatch(name) and _all_blank(details, name)):
        report.warn(
            f"Donors whose patient is {quoted(name)} were read as altruists",
            layout.sheet.place(row),
        )
        return ""
    if name in ("NA", "0") and details <= {name}:
        report.warn(f"{name} was read as a patient's id. For an altruist, leave the patient blank")
    if not name and not _all_blank(details, "NA"):
        report.warn(
            "Donors with no patient were read as altruists, and the patient's details in their "
            "rows left out. If one has a patient, give the id",
            layout.sheet.place(row),
        )
    return name


def _all_blank(cells: Collection[str], placeholder: str) -> bool:
    return all(cell == placeholder or _NOBODY.fullmatch(cell) for cell in cells)


def _add_patients(
    layout: Layout,
    rows: list[Row],
    patient_of: dict[int, str],
    attributes: dict[int, list[Attribute]],
    draft: Draft,
) -> None:
    pra_at, group_at = layout.columns.get("pra", -1), layout.columns.get("patient_blood_group", -2)
    where = f"{layout.sheet.name}, column {layout.column_name(pra_at)}" if pra_at >= 0 else ""
    pra = PraColumn(where, [layout.cell(row, "pra") for row in rows], None, draft.report)
    facts: dict[str, dict[int, Fact]] = {}
    first_rows: dict[str, Row] = {}
    names: dict[int, str] = {}
    for row in rows:
        name = patient_of[row.number]
        first_rows.setdefault(name, row)
        group = layout.cell(row, "patient_blood_group")
        values: dict[int, object] = {
            group_at: draft.blood_group(group, layout.place(row, "patient_blood_group")),
            pra_at: pra.read(layout.cell(row, "pra"), layout.place(row, "pra")),
        }
        for attribute in attributes[row.number]:
            if attribute.owner == "patient":
                values[attribute.column] = attribute.values[row.number]
                names[attribute.column] = attribute.name
        _merge(facts.setdefault(name, {}), values, name, layout, row, draft.report)
    for name, known in facts.items():
        given: dict[int, Any] = {column: value for column, (value, _) in known.items()}
        free = {names[column]: value for column, value in given.items() if column in names}
        patient = Patient(name, given.get(group_at), given.get(pra_at), free)
        draft.add_patient(patient, layout.place(first_rows[name], "patient"))
    if not any(pra_at in known for known in facts.values()):
        draft.report.warn(
            f"{layout.sheet.name} gives no PRA, so the pool was read without. Priority by PRA "
            "needs a column pra"
        )


def _merge(
    known: dict[int, Fact],
    values: dict[int, object],
    name: str,
    layout: Layout,
    row: Row,
    report: Report,
) -> None:
    """Add one row's values to what is known of a patient. A blank disagrees with nothing."""
    for column, value in values.items():
        if value is None:
            continue
        first_value, first = known.setdefault(column, (value, row))
        if not alike(first_value, value):
            report.problem(
                layout.place(row, column),
                f"patient {quoted(name)} has {quoted(row.cell(column))} here, and "
                f"{quoted(first.cell(column))} in row {first.number}",
                "Make the rows agree, or give two patients two ids. If the column is about the "
                "donors, start its heading with donor",
            )


def _donor(
    layout: Layout,
    row: Row,
    name: str,
    patient: str | None,
    attributes: list[Attribute],
    draft: Draft,
) -> Donor:
    # An altruist's row has no patient, so its centre or country is the altruist's own.
    own = sorted(attributes, key=lambda attribute: attribute.owner == "donor")
    free = {a.name: a.values[row.number] for a in own if a.owner == "donor" or patient is None}
    for attribute in attributes:
        marked = headings.is_altruist_flag(attribute.name)
        if patient and marked and attribute.values[row.number].casefold() in _YES:
            draft.report.problem(
                layout.place(row, attribute.column),
                f"donor {quoted(name)} is marked as an altruist, but has patient {quoted(patient)}",
                "Leave an altruist's patient blank, or remove the mark",
            )
    group = layout.cell(row, "donor_blood_group")
    return Donor(
        name, patient, draft.blood_group(group, layout.place(row, "donor_blood_group")), free
    )
