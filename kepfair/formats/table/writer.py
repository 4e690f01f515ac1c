"""A pool as one table with a row per donor, in a form that reads back the same."""

import re
from collections.abc import Iterable, Mapping

from kepfair.errors import InputError
from kepfair.formats.reading import words
from kepfair.formats.reading.status import could_be_status
from kepfair.formats.reading.values import number_text, plain_number, typed
from kepfair.formats.spreadsheet import EXCEL_CELL_LENGTH, EXCEL_ROWS, csv_bytes, workbook_bytes
from kepfair.formats.table import headings
from kepfair.formats.table.leftover_columns import could_matter
from kepfair.formats.table.pairing import are_kin
from kepfair.pool.model import Donor, Patient, Pool

Rows = list[list[object]]


def pool_csv(pool: Pool) -> bytes:
    return csv_bytes(_donor_rows(pool, _lists(pool)))


def pool_workbook(pool: Pool) -> bytes:
    """One sheet, or two if there are scores; but whichever of them Excel can hold."""
    unscored = all(t.score is None for t in pool.compatibilities)
    if unscored or len(pool.compatibilities) >= EXCEL_ROWS:
        lists = _lists(pool)
        if all(len(cell) <= EXCEL_CELL_LENGTH for cell in lists.values()):
            return workbook_bytes({"Pool": _donor_rows(pool, lists)})
    arcs: Rows = [["donor", "patient", "score"]]
    arcs += ([t.donor, t.patient, t.score] for t in pool.compatibilities)
    return workbook_bytes({"Pool": _donor_rows(pool, None), "Compatibilities": arcs})


def _donor_rows(pool: Pool, lists: Mapping[str, str] | None) -> Rows:
    of_patients, of_donors = _attribute_names(pool.patients), _attribute_names(pool.donors)
    # Without a % sign, a PRA of 1 or less could be taken for a fraction.
    signed = any(patient.pra and patient.pra <= 1 for patient in pool.patients)
    header = ["donor", "donor_blood_group", "patient", "patient_blood_group", "pra"]
    header += [_heading("patient", name, pool) for name in of_patients]
    header += [_heading("donor", name, pool) for name in of_donors]
    rows: Rows = [[*header, *([] if lists is None else ["compatible_with"])]]
    for donor in _in_order(pool):
        patient = pool.patient_by_id[donor.patient] if donor.patient else Patient("")
        pra: object = None
        if patient.pra is not None:
            pra = f"{number_text(patient.pra)}%" if signed else plain_number(patient.pra)
        rows.append(
            [
                *(donor.id, donor.blood_group, donor.patient, patient.blood_group, pra),
                *_attribute_cells(patient, of_patients),
                *_attribute_cells(donor, of_donors),
                *([] if lists is None else [lists[donor.id] or None]),
            ]
        )
    return rows


def _in_order(pool: Pool) -> list[Donor]:
    """Altruists stand apart, so that none can be taken for a second donor of the patient above."""
    paired = [donor for donor in pool.donors if donor.patient is not None]
    altruists = list(pool.altruists)
    come_last = list(pool.donors[len(paired) :]) == altruists
    if come_last and not any(are_kin(donor.id, paired[-1].id) for donor in altruists if paired):
        return paired + altruists
    return altruists + paired


def _heading(owner: headings.Owner, name: str, pool: Pool) -> str:
    """A heading that reads back as this attribute of this owner, and as nothing more."""
    heading = name if owner == "patient" else f"donor_{name}"
    people = pool.patients if owner == "patient" else pool.donors
    values = [person.attributes[name] for person in people if name in person.attributes]
    read_owner, read_name = headings.attribute(heading)
    has_meaning = (
        headings.meaning(heading) not in (None, headings.SCORE)
        or headings.is_like_pra(heading)
        or could_be_status(heading, values)
        or could_matter(heading, values)
        or any(_has_id(value, pool) for value in values)
        or any(
            map(
                words.may_rule_out, (*values, *([] if name == headings.UNACCEPTABLE else [heading]))
            )
        )
    )
    if not has_meaning and (read_owner or "patient", read_name) == (owner, name):
        return heading
    return f"{owner} attribute: {name}"


def _has_id(value: str, pool: Pool) -> bool:
    names = [value, *re.split(r"[\s,;|]+", value)]
    return not value.isdigit() and any(
        n in pool.patient_by_id or n in pool.donor_by_id for n in names
    )


def _attribute_names(people: Iterable[Patient | Donor]) -> list[str]:
    return sorted({name for person in people for name in person.attributes})


def _attribute_cells(person: Patient | Donor, names: list[str]) -> list[object]:
    return [typed(person.attributes[n]) if n in person.attributes else None for n in names]


def _lists(pool: Pool) -> dict[str, str]:
    """Each donor's compatible_with cell."""
    items: dict[str, list[str]] = {donor.id: [] for donor in pool.donors}
    for t in pool.compatibilities:
        score = "" if t.score is None else f":{plain_number(t.score)}"
        items[t.donor].append(t.patient + score)
    separator = _separator("".join(patient.id for patient in pool.patients))
    return {donor: separator.join(listed) for donor, listed in items.items()}


def _separator(ids: str) -> str:
    if "\n" in ids:
        raise InputError("A patient's id has a line break, which a table cannot list. Choose JSON.")
    if ";" in ids:
        return "\n"
    return "; " if "," in ids or "|" in ids or len(ids.split()) > 1 else " "
