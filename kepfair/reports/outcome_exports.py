"""Outcomes over time as JSON and as a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any

from kepfair.importing.spreadsheet import EXCEL_ROWS, workbook_bytes
from kepfair.records.policy_json import policy_document
from kepfair.reports.outcome_words import (
    METHOD,
    cautions,
    gain_measures,
    history_warnings,
    option_words,
    proof_words,
    verdict,
)
from kepfair.reports.pooling_words import BALANCE_METHOD, gain_method
from kepfair.simulation.curves import cumulative_incidence
from kepfair.simulation.measures import GROUPS, Indicator
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.record import PatientRecord, RoundRecord, Run
from kepfair.stored_json import json_bytes, strict

FORMAT = 1
Record = dict[str, Any]
# More patients than this take minutes to write, and nobody reads them in a spreadsheet.
_MOST_PATIENTS = EXCEL_ROWS // 20


def outcomes_json(outcomes: Outcomes) -> bytes:
    policies = [
        {"name": name, "settings": policy_document(policy)}
        | ({"design": asdict(outcomes.designs[name])} if outcomes.designs else {})
        for name, policy in outcomes.policies.items()
    ]
    runs = [_run(*names, run, outcomes.measures) for names, run in outcomes.runs.items()]
    parts = {"differences": [*_differences(outcomes)], "causes": [*_causes(outcomes)]}
    if outcomes.members:
        parts |= {"members": [*_gains(outcomes)], "balances": [*_balances(outcomes)]}
    return json_bytes(strict({"format": FORMAT, "policies": policies, **parts, "runs": runs}))


def outcomes_workbook(outcomes: Outcomes, assumptions: Sequence[str]) -> bytes:
    """For people, so rounds count from 1."""
    runs = [
        ({"history": h, "policy": p}, r) for (h, p), r in outcomes.runs.items() if r.is_finished
    ]
    patients = [
        names | _patient(one, outcomes.columns) for names, run in runs for one in run.everybody
    ]
    compatible = [
        names | {"id": one.id, "received_from_an_exchange": one.fate == "transplanted"}
        for names, run in runs
        for one in run.compatible
    ]
    about = [*assumptions, METHOD, proof_words(outcomes), *cautions(outcomes)]
    about += history_warnings(outcomes)
    about += [gain_method(outcomes), BALANCE_METHOD] * bool(outcomes.members)
    about += (f"{name}: {option_words(outcomes, name)}" for name in outcomes.policies)
    if len(patients) > _MOST_PATIENTS:
        about.append(f"The patients' sheet is left out, as it would have {len(patients):,} rows.")
    sheets = {
        "Differences": [*_differences(outcomes)],
        "Causes": [*_causes(outcomes)],
        "Members": [*_gains(outcomes)],
        "Balances": [*_balances(outcomes)],
        "Runs": [names | {m.title: m.of(run) for m in outcomes.measures} for names, run in runs],
        "Rounds": [
            names | {"round": k} | _round(one) | {"transplants": _counted(one, run)}
            for names, run in runs
            for k, one in enumerate(run.rounds, 1)
        ],
        "Time in the pool": [*_curves(outcomes)],
        "Patients": patients if len(patients) <= _MOST_PATIENTS else [],
        "Compatible pairs": compatible if len(patients) <= _MOST_PATIENTS else [],
        "About": [{"about": sentence} for sentence in about],
    }
    return workbook_bytes({title: _grid(records) for title, records in sheets.items() if records})


def _round(round: RoundRecord) -> Record:
    return {name: value for name, value in asdict(round).items() if name != "balances"}


def _counted(round: RoundRecord, run: Run) -> int:
    """A round's transplants, without those of compatible pairs."""
    return len({patient for _, patient in round.transplants} - {one.id for one in run.compatible})


def _patient(patient: PatientRecord, columns: Sequence[str]) -> Record:
    """With their first and last round, counted from 1, or by date with their months."""
    row, details = asdict(patient), dict(patient.details)
    del row["details"]
    if patient.member is None:
        del row["member"]
    row |= {f"{column} (from the pool)": details.get(column) for column in columns}
    came, went, across = (row.pop(name) for name in ("came", "went", "across_groups"))
    if came is None:
        last = patient.end + (patient.fate == "transplanted")
        return row | {"arrival": patient.arrival + 1, "end": last, "wait": patient.wait}
    del row["arrival"], row["end"]
    months = {"came_after_months": came, "went_after_months": went, "wait_in_months": patient.wait}
    return row | months | {"across_blood_groups": across}


def _grid(records: Sequence[Record]) -> list[list[object]]:
    return [[key.replace("_", " ") for key in records[0]], *([*one.values()] for one in records)]


def _run(history: str, policy: str, run: Run, measures: Sequence[Indicator]) -> Record:
    rounds = [
        _round(one)
        | {"transplants": [{"donor": d, "patient": p} for d, p in one.transplants]}
        | ({"balances": dict(one.balances)} if one.balances else {})
        for one in run.rounds
    ]
    return {
        "history": history,
        "policy": policy,
        "status": run.status,
        "message": run.message or None,
        "measures": {m.name: m.of(run) for m in measures} if run.is_finished else None,
        "rounds": rounds,
    }


def _differences(outcomes: Outcomes) -> Iterator[Record]:
    for policy in outcomes.compared[1:]:
        for measure in outcomes.measures:
            if (found := outcomes.difference(policy, measure.name)) is None:
                continue
            low, high = found.interval or (None, None)
            yield {
                "policy": policy,
                "measure": measure.name,
                "meaning": measure.title,
                "mean": found.mean,
                "current_mean": found.base,
                "difference": found.change,
                "low": low,
                "high": high,
                "histories": found.histories,
                "histories_needed": found.histories_needed,
                "verdict": verdict(measure, found),
            }


def _causes(outcomes: Outcomes) -> Iterator[Record]:
    for policy in outcomes.compared[1:]:
        for measure in gain_measures(outcomes):
            for cause, part in outcomes.causes(policy, measure.name).items():
                low, high = part.interval or (None, None)
                names = {"policy": policy, "measure": measure.name, "cause": cause}
                yield names | {"difference": part.change, "low": low, "high": high}


def _gains(outcomes: Outcomes) -> Iterator[Record]:
    for policy, member, measure in product(
        outcomes.compared, outcomes.members, gain_measures(outcomes)
    ):
        if found := outcomes.gain(policy, member, measure.name):
            low, high = found.interval or (None, None)
            names = {"policy": policy, "member": member, "measure": measure.name}
            means = {"alone": found.base, "pooled": found.mean, "gain": found.change}
            yield names | means | {"low": low, "high": high}


def _balances(outcomes: Outcomes) -> Iterator[Record]:
    step = "after_month" if outcomes.designs else "after_round"
    for policy, member in product(outcomes.compared, outcomes.members):
        for number, balance in enumerate(outcomes.balances(policy, member), 1):
            yield {"policy": policy, "member": member, step: number, **asdict(balance)}


def _curves(outcomes: Outcomes) -> Iterator[Record]:
    for policy in outcomes.compared:
        for title, group in (GROUPS | outcomes.groups).items():
            for rounds, share in enumerate(cumulative_incidence(outcomes.of(policy), group), 1):
                yield {
                    "policy": policy,
                    "group": title,
                    "months_in_pool" if outcomes.designs else "rounds_in_pool": rounds,
                    "share_transplanted": share,
                }
