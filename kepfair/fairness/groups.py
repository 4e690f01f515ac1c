"""The groups of patients that a policy names: those with priority, and those with a floor."""

import math

from kepfair.errors import InputError
from kepfair.fairness.policy import Floor, Priority
from kepfair.pool.model import Patient, Pool


def priority_weights(pool: Pool, priority: Priority) -> dict[str, float]:
    """The weight of each patient who has priority."""
    if priority.patients:
        require_patients(pool, tuple(priority.patients), "the priority list")
        return dict.fromkeys(priority.patients, 1.0)
    if priority.blood_group:
        groups = _column(pool, "blood_group")
        return {name: 1.0 for name, group in groups.items() if group == priority.blood_group}
    if priority.column:
        cells = _column(pool, priority.column)
        weights = {name: _weight(name, priority.column, cell) for name, cell in cells.items()}
        return {name: weight for name, weight in weights.items() if weight}
    if pool.patients and all(patient.pra is None for patient in pool.patients):
        raise InputError(
            "aristotle gives priority by PRA, and this pool has no PRA values. Add them (for "
            "PrefLib, the .dat file beside the .wmd), give priority in another way, or choose "
            "another concept."
        )
    threshold = (priority.pra or 0) - 1e-9
    return {p.id: 1.0 for p in pool.patients if p.pra is not None and p.pra >= threshold}


def lacking_priority_data(pool: Pool, priority: Priority) -> list[str]:
    """Patients who cannot have priority because the value that decides it is missing."""
    if priority.patients:
        return []
    column = priority.column or ("blood_group" if priority.blood_group else "pra")
    return [patient.id for patient in pool.patients if not _cell(patient, column)]


def floor_members(pool: Pool, floor: Floor) -> list[str]:
    """The patients whom a floor counts."""
    cells = _column(pool, floor.attribute)
    members = [name for name, cell in cells.items() if _plain(cell) == _plain(floor.value)]
    if not members:
        values = ", ".join(sorted(set(cells.values()))[:12])
        raise InputError(
            f"No patient has {floor.attribute} {floor.value}. The pool has: {values}. "
            "Correct the floor."
        )
    return members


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
    return [c for c in ("blood_group", "pra", *free) if any(_cell(p, c) for p in pool.patients)]


def _column(pool: Pool, column: str) -> dict[str, str]:
    cells = {p.id: cell for p in pool.patients if (cell := _cell(p, column))}
    if not cells:
        columns = ", ".join(patient_columns(pool)) or "none"
        raise InputError(
            f"No patient has a value for {column}. Add that column to the pool, or name one "
            f"that it has: {columns}."
        )
    return cells


def _cell(patient: Patient, column: str) -> str:
    cells = {_plain(name): value for name, value in patient.attributes.items()}
    cells["blood group"] = patient.blood_group or ""
    cells["pra"] = "" if patient.pra is None else f"{patient.pra:.12g}"
    return cells.get(_plain(column), "")


def _plain(text: str) -> str:
    return " ".join(str(text).replace("_", " ").casefold().split())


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
