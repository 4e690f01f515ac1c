"""The flags of a simulation by date: its years, its rates by the year, and its designs."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kepfair.cli.rule_flags import only_given, parse_rate
from kepfair.errors import InputError
from kepfair.fairness.checks import is_number, rate, require

if TYPE_CHECKING:
    from kepfair.simulation.design import Design
    from kepfair.simulation.generator import Programme

# Those that only --also takes, or that it takes with a design's meaning.
CHANGES = ("interval", "more_altruists", "more_pairs", "altruists", "pairs", "across_blood_groups")
_SHARE = "--compatible-share"
_GENERATED = ("years", "interval", "pairs_a_year", "altruists_a_year", "leaving_a_year")
_BY_DATE = (*_GENERATED, "compatible_share", "what_helps")


def add_date_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "years and designs",
        "With any of these, people come and go by date, and waits are in months. --also then takes "
        "a change to the programme (a design): "
        "--interval MONTHS, --max-cycle N, --max-chain N, --more-altruists N and "
        "--more-pairs N (a year), --compatible-pairs, --across-blood-groups PRA (patients from "
        "this PRA up accept any blood group), or a rule for centres or countries. A design keeps "
        "the current rule unless it has a policy's flags.",
    ).add_argument
    add("--years", type=float, metavar="Y", help="in whole quarters (default: 5)")
    add("--interval", type=float, metavar="MONTHS", help="between today's rounds (default: 3)")
    add("--pairs-a-year", type=float, metavar="N", help="default: 160")
    add("--altruists-a-year", type=float, metavar="N", help="default: 1 for 10 pairs")
    add("--leaving-a-year", metavar="RATE", help="the pairs who leave in a year (default: 28%%)")
    add(
        _SHARE,
        metavar="SHARE",
        help="of the pairs who arrive, in each design with --compatible-pairs (default: 20%%)",
    )
    add(
        "--what-helps",
        action="store_true",
        help="try a standard set of changes, and rank them by the transplants that they gain",
    )


def add_change_flags(parser: argparse.ArgumentParser) -> None:
    for name in CHANGES:
        parser.add_argument(_flag(name), type=float)
    parser.add_argument(_SHARE)


def has_change(also: argparse.Namespace) -> bool:
    return any(getattr(also, name) is not None for name in (*CHANGES, "compatible_share"))


def compatible_share(*places: argparse.Namespace) -> float:
    """The first that these flags give, or else the usual one."""
    from kepfair.simulation.design import USUAL_COMPATIBLE_SHARE

    shares = (parse_rate(args.compatible_share, _SHARE) for args in places)
    return next((share for share in shares if share is not None), USUAL_COMPATIBLE_SHARE)


def is_by_date(args: argparse.Namespace, further: list[argparse.Namespace]) -> bool:
    given = [name for name in _BY_DATE if getattr(args, name) is not args.defaults(name)]
    takes_compatible = any(one.compatible_pairs for one in (args, *further))
    require(
        args.compatible_share is None or takes_compatible or args.what_helps,
        f"{_SHARE} changes nothing alone. Give --compatible-pairs too, here or in --also.",
    )
    # Without a file, only a design can bring compatible pairs.
    brings_compatible = takes_compatible and not args.history and not args.start
    has_countries = bool(args.member_size) and args.rounds is None
    if not (given or brings_compatible or has_countries or any(map(has_change, further))):
        return False
    if args.history and given and given[0] in _GENERATED:
        raise InputError(
            f"{_flag(given[0])} is for generated histories, since a history from a file has its "
            "own rounds and people. Leave it out, and give any change as a design in --also."
        )
    require(
        args.rounds is None or bool(args.history),
        f"{_flag(given[0]) if given else 'A design'} goes by date, and --rounds does "
        "not. Give --years in its place: a year has four rounds, three months apart.",
    )
    return True


def yearly_fields(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of a generated programme that the years and the rates by the year give."""
    from kepfair.simulation import design

    quarters = design.quarters_in(design.USUAL_YEARS if args.years is None else args.years)
    fields: dict[str, Any] = {"rounds": quarters}
    for name in ("pairs", "altruists", "leaving"):
        if (value := getattr(args, f"{name}_a_year")) is None:
            continue
        flag = f"--{name}-a-year"
        require(getattr(args, name) is None, f"Give --{name} or {flag}, and not both.")
        if name == "leaving":
            share = rate(parse_rate(value, flag) or 0.0, flag)
            fields[name] = design.compounded(share, 1 / design.ROUNDS_A_YEAR)
        else:
            require(is_number(value) and value >= 0, f"{flag} is {value:g}. Give 0 or more.")
            fields[name] = design.in_all(value, quarters * design.QUARTER)
    return fields


def todays_design(args: argparse.Namespace) -> "Design":
    from kepfair.simulation.design import Design

    # A history from a file has its own compatible pairs.
    brings_some = args.compatible_pairs and not (args.history and args.compatible_share is None)
    share = compatible_share(args) if brings_some else 0.0
    return Design(**only_given({"interval": args.interval}), compatible_share=share)


def changed_design(
    also: argparse.Namespace, outer: argparse.Namespace, programme: "Programme"
) -> "Design":
    given = {"interval": also.interval, "across_from_pra": also.across_blood_groups}
    given |= {f"more_{name}": _more(also, name, programme) for name in ("altruists", "pairs")}
    if also.compatible_pairs or also.compatible_share is not None:
        given["compatible_share"] = compatible_share(also, outer)
    return replace(todays_design(outer), **only_given(given))


def _more(also: argparse.Namespace, name: str, programme: "Programme") -> float | None:
    """The further arrivals a year, which may be given as the number who arrive in all."""
    from kepfair.simulation.design import ROUNDS_A_YEAR

    more, total = getattr(also, f"more_{name}"), getattr(also, name)
    if total is None:
        return more
    require(more is None, f"Give --{name} or --more-{name} in one --also, and not both.")
    if total < (todays := getattr(programme, name)):
        raise InputError(
            f"--also asks for {total:g} {name} in all, and today's design has {todays}. A design "
            "can only add people, so give the smaller number outside --also."
        )
    return (total - todays) * ROUNDS_A_YEAR / programme.rounds


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
