"""The flags for a programme's own rule: presets, criteria, points, failures and claims."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from kepfair.cli.messages import warn
from kepfair.errors import InputError
from kepfair.fairness.criteria import MEASURES
from kepfair.fairness.policy import (
    BY_PRA,
    BY_PRA_LIVING,
    FAILURE_BANDS,
    LIVING_DONOR_BANDS,
    RECOURSES,
    CurrentRule,
)
from kepfair.fairness.presets import PRESETS, RULES
from kepfair.pool.own_donors import AGREES

_CRITERIA: dict[str, Any] = {"nargs": "*", "action": "extend", "metavar": "NAME[:TOLERANCE]"}


def add_rule_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a programme's rule").add_argument
    presets = " ".join(
        f"{name}: {preset.words}".replace("%", "%%") for name, preset in PRESETS.items()
    )
    add(
        "--preset",
        choices=PRESETS,
        help=f"fills in settings that other flags can change. {presets}",
    )
    add(
        "--criteria",
        **_CRITERIA,
        help=f"allow only the best plans on these, in order, each to within a number or a share "
        f"such as 2%%: {', '.join(MEASURES)}",
    )
    add("--points", metavar="FILE", help="a table that makes each transplant's score")
    add(
        "--claims",
        metavar="COLUMN",
        help="give more weight to patients by this column, such as months waited",
    )

    add = parser.add_argument_group("transplants that fail").add_argument
    add(
        "--failure",
        metavar=f"{BY_PRA}|{BY_PRA_LIVING}|RATE",
        help=f"the chance of a positive crossmatch, such as 0.2. {BY_PRA} takes a published "
        f"study's standard rates by PRA ({_band_words(FAILURE_BANDS)}), and {BY_PRA_LIVING} its "
        f"living-donor rates ({_band_words(LIVING_DONOR_BANDS)})",
    )
    add("--failure-bands", nargs="+", metavar="PRA:RATE", help=f"your own rates for {BY_PRA}")
    add("--dropout", metavar="RATE", help="the chance that a pair or an altruist withdraws")
    add(
        "--recourse",
        choices=RECOURSES,
        help="internal: when an exchange fails, a smaller one among the same people replaces it",
    )

    add = parser.add_argument_group("patients whose own donor can give to them").add_argument
    add(
        "--compatible-pairs",
        action="store_true",
        default=None,
        help="they take part only for a kidney that scores more, and count neither among the "
        f"transplants nor in fairness. Without scores, the column {AGREES} says who takes part",
    )
    add("--better-by", type=float, metavar="SCORE", help="that kidney scores at least so much more")

    add = parser.add_argument_group("the current rule, to compare with").add_argument
    add("--current", choices=RULES, help="a preset, which the next flags can change")
    add("--current-criteria", **_CRITERIA, help="its criteria; the most transplants break any tie")
    add("--current-points", metavar="FILE", help="its points table")
    add(
        "--current-caps",
        nargs=2,
        type=int,
        metavar=("CYCLE", "CHAIN"),
        help="its longest exchanges (default: 3 3)",
    )


def rule_fields(args: argparse.Namespace) -> dict[str, Any]:
    """The policy's fields that the preset and these flags give."""
    given = {
        "criteria": args.criteria,
        "points": _points(args.points),
        "claims": args.claims,
        "failure": _failure(args.failure),
        "failure_bands": args.failure_bands and [_band(text) for text in args.failure_bands],
        "dropout": parse_rate(args.dropout, "--dropout"),
        "recourse": args.recourse,
        "current": _current(args),
        "compatible_pairs": args.compatible_pairs,
        "better_by": args.better_by,
    }
    return {**(PRESETS[args.preset].fields if args.preset else {}), **only_given(given)}


def only_given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _current(args: argparse.Namespace) -> CurrentRule | None:
    cycle, chain = args.current_caps or (None, None)
    given = {"criteria": args.current_criteria, "points": _points(args.current_points)}
    changes = only_given(given | {"max_cycle": cycle, "max_chain": chain})
    if args.current is None and not changes:
        return None
    if args.current_points and args.current is None:
        changes.setdefault("criteria", ["score"])
    return replace(RULES[args.current].rule if args.current else CurrentRule(), **changes)


def _points(path: str | None) -> object:
    if path is None:
        return None
    from kepfair.importing.files import read_bytes
    from kepfair.importing.points_file import load_points

    loaded = load_points(read_bytes(Path(path)), path)
    for warning in loaded.warnings:
        warn(warning)
    return loaded.table


def parse_rate(text: str | None, flag: str) -> float | None:
    if text is None:
        return None
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        other = f", or {BY_PRA} or {BY_PRA_LIVING}" * (flag == "--failure")
        raise InputError(f"{flag} is {text!r}. Give a rate such as 0.2 or 20%{other}.") from None


def _failure(text: str | None) -> float | str | None:
    return text if text in (BY_PRA, BY_PRA_LIVING) else parse_rate(text, "--failure")


def _band_words(bands: Sequence[tuple[float, float]]) -> str:
    return " ".join(f"{start:g}:{rate:g}" for start, rate in bands)


def _band(text: str) -> tuple[float, float | None]:
    start, _, rate = text.partition(":")
    try:
        return float(start.removesuffix("%")), parse_rate(rate, f"The rate in {text}")
    except ValueError:
        raise InputError(f"The failure band {text!r} must be PRA:RATE, such as 75:0.5.") from None
