"""The groups of patients that a policy names: those with priority, and those with a floor."""

import math
import re

from kepfair.errors import InputError
from kepfair.fairness.policy import Floor, Priority
from kepfair.pool.columns import plain
from kepfair.pool.model import Patient, Pool

_YEAR, _MONTH, _DAY = "(?:19[5-9]|20[0-9])[0-9]", "(?:0[1-9]|1[0-2])", "(?:0[1-9]|[12][0-9]|3[01])"
_WRITTEN_DATE = re.compile(r"[0-9]{1,4}([-/. ])(?:[0-9]{1,2}|[A-Za-z]{3,9})\1[0-9]{2,4}")
_NUMERIC_DATE = re.compile(
    rf"(?:{_YEAR}(?:{_MONTH}(?:{_DAY}[0-9]{{0,6}})?)?|[0-3]?[0-9][0-3][0-9]{_YEAR}"
    rf"|[0-2]?[0-9]{_MONTH}{_DAY}|[34][0-9]{{4}})(?:\.[0-9]+)?"
)
_AMOUNT = re.compile(r"days|weeks|months|years|hours|points|score|weight")


def priority_weights(pool: Pool, priority: Priority) -> dict[str, float]:
    """The weight of each patient who has priority."""
    if priority.column and holds_dates(pool, priority.column):
        raise InputError(
            f"The column {priority.column} holds dates, and as weights they would put the newest "
            "patient first. Add a column with the time waited, such as months, and name that. If "
            "these are not dates, put a word such as days or points in the heading."
        )
    return literal_weights(pool, priority)


def holds_dates(pool: Pool, column: str) -> bool:
    """Whether a column has dates, be they 2020-03-04, 20200304, years or a spreadsheet's days."""
    cells = [cell for patient in pool.patients if (cell := patient_cell(patient, column))]
    written = sum(bool(_WRITTEN_DATE.match(cell)) for cell in cells)
    if not written and _AMOUNT.search(plain(column)) and "date" not in plain(column):
        return False
    return 2 * (written + sum(bool(_NUMERIC_DATE.fullmatch(cell)) for cell in cells)) > len(cells)


def literal_weights(pool: Pool, priority: Priority) -> dict[str, float]:
    """As `priority_weights`, but a date counts as its number, as in lotteries of release 1.0."""
    if priority.patients:
        require_patients(pool, tuple(priority.patients), "the priority list")
        return dict.fromkeys(priority.patients, 1.0)
    if priority.blood_group:
        groups = column_cells(pool, "blood_group")
        return {name: 1.0 for name, group in groups.items() if group == priority.blood_group}
    if priority.column:
        cells = column_cells(pool, priority.column)
        weights = {name: _weight(name, priority.column, cell) for name, cell in cells.items()}
        return {name: weight for name, weight in weights.items() if weight}
    if pool.patients and all(patient.pra is None for patient in pool.patients):
        raise InputError(
            "Priority goes by PRA, and this pool has no PRA values. Add them (for PrefLib, the "
            ".dat file beside the .wmd), give priority in another way, or choose another meaning "
            "of fair than “Help a priority group” (aristotle)."
        )
    threshold = (priority.pra or 0) - 1e-9
    return {p.id: 1.0 for p in pool.patients if p.pra is not None and p.pra >= threshold}


def lacking_priority_data(pool: Pool, priority: Priority) -> list[str]:
    """Patients who cannot have priority because the value that decides it is missing."""
    if priority.patients:
        return []
    column = priority.column or ("blood_group" if priority.blood_group else "pra")
    return [patient.id for patient in pool.patients if not patient_cell(patient, column)]


def floor_members(pool: Pool, floor: Floor) -> list[str]:
    """The patients whom a floor counts."""
    cells = column_cells(pool, floor.attribute)
    members = [name for name, cell in cells.items() if plain(cell) == plain(floor.value)]
    if not members:
        values = ", ".join(sorted(set(cells.values()))[:12])
        raise InputError(
            f"No patient has {floor.attribute} {floor.value}. The pool has: {values}. "
            "Correct the minimum for that group (floor)."
        )
    return members


def has_members(pool: Pool, floor: Floor) -> bool:
    try:
        return bool(floor_members(pool, floor))
    except InputError:
        return False


def require_patients(pool: Pool, names: tuple[str, ...], place: str) -> None:
    unknown = [name for name in names if name not in pool.patient_by_id]
    if unknown:
        raise InputError(f"The pool has no patient {', '.join(unknown)}. Correct {place}.")


def require_usable_scale(noun: str, values: list[float]) -> None:
    """Gaps are absolute below 1, so on a tiny scale every lottery would pass as optimal."""
    if (top := max(values, default=0)) > 0 and not 1e-2 <= top <= 1e8:
        raise InputError(
            f"The largest {noun} is {top:g}, which is too far from 1 to compute with reliably. "
            "Multiply all of them by one factor, so that it is from 0.01 to 100,000,000. That "
            "changes no lottery."
        )


def patient_columns(pool: Pool) -> list[str]:
    """The columns that hold a value for some patient."""
    free = sorted({name for patient in pool.patients for name in patient.attributes})
    return [
        c for c in ("blood_group", "pra", *free) if any(patient_cell(p, c) for p in pool.patients)
    ]


def column_cells(pool: Pool, column: str) -> dict[str, str]:
    cells = {p.id: cell for p in pool.patients if (cell := patient_cell(p, column))}
    if not cells:
        columns = ", ".join(patient_columns(pool)) or "none"
        raise InputError(
            f"No patient has a value for {column}. Add that column to the pool, or name one "
            f"that it has: {columns}."
        )
    return cells


def patient_cell(patient: Patient, column: str) -> str:
    cells = {plain(name): value for name, value in patient.attributes.items()}
    cells["blood group"] = patient.blood_group or ""
    cells["pra"] = "" if patient.pra is None else f"{patient.pra:.12g}"
    return cells.get(plain(column), "")


def _weight(patient: str, column: str, cell: str) -> float:
    try:
        weight = float(cell)
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise InputError(
            f"Patient {patient} has {column} {cell!r}, which cannot be a priority weight. "
            "Give a number, 0 or more, with a decimal point."
        )
    return weight
