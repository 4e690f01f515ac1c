"""The flags that state a simulation: its policies, its histories and how its rounds are run."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from kepfair import shell
from kepfair.cli import design_flags, policy_flags, pool_flags
from kepfair.cli.member_flags import member_fields
from kepfair.cli.rule_flags import only_given, parse_rate
from kepfair.errors import InputError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import (
    SCHEMES,
    CurrentRule,
    Policy,
    current_policy,
    without_guarantees,
    without_idle_members,
    without_members,
)
from kepfair.pool.columns import plain

if TYPE_CHECKING:
    from kepfair.pool.history import History
    from kepfair.simulation.generator import Programme
    from kepfair.simulation.member_sizes import Members
    from kepfair.simulation.option import Option
    from kepfair.study.histories import Histories
    from kepfair.study.simulation import Simulation

_GENERATED = ("pairs", "altruists", "leaving", "absence", "altruist_stay", "start", "member_size")
_HISTORIES, _RECOURSE = 10, "internal"


def add_simulation_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("policies").add_argument
    add("--concept", nargs="+", action="extend", choices=CONCEPTS, help="default: nash")
    add("--scheme", nargs="+", action="extend", choices=SCHEMES, help="default: nswp")
    add("--name", help="the policy's name in the results")
    add("--title", help="the title of the report (default: its folder's name)")
    add(
        "--also",
        action="append",
        default=[],
        metavar="'FLAGS'",
        help="another policy, or a change to the programme, as flags in quotation marks with any "
        "--name; a policy takes the flags of solve, and keeps the first policy's ruled-out "
        "transplants and, unless it gives its own, its caps; may be repeated",
    )
    add(
        "--no-causes",
        action="store_true",
        help="skip the extra runs that show where each difference comes from",
    )

    design_flags.add_date_flags(parser)

    add = parser.add_argument_group("rounds").add_argument
    add("--rounds", type=int, metavar="N", help="default: all of a history, or 20")
    add(
        "--bridge-donors",
        metavar="ATTRITION",
        help="a chain's last donor stays on as an altruist, and leaves before each round with "
        "this chance",
    )
    add(
        "--seed",
        type=int,
        default=0,
        metavar="S",
        help="the random seed of the first history (default: 0)",
    )
    add(
        "--histories",
        type=int,
        metavar="N",
        help=f"how many to generate (default: {_HISTORIES}), or runs through one HISTORY",
    )
    add(
        "--failure-scale",
        type=float,
        metavar="X",
        help="crossmatches really fail at X times the published rates by PRA, whatever a policy "
        "expects (default: 1, or with a HISTORY only those that it lists)",
    )
    add(
        "--failure-rates",
        choices=("baseline", "living-donor"),
        help="which published rates those are (default: baseline)",
    )
    add(
        "--round-dates",
        nargs="+",
        default=[],
        metavar="DATE",
        help="the dates of the rounds, for a history with dates",
    )

    add = parser.add_argument_group("generated histories").add_argument
    add("--pairs", type=int, metavar="N", help="total arrivals (default: 40 a round)")
    add("--altruists", type=int, metavar="N", help="total arrivals (default: 1 for 10 pairs)")
    add("--leaving", metavar="RATE", help="the pairs who leave before each round (default: 0.08)")
    add("--absence", metavar="RATE", help="the pairs who miss a round (default: 0.05)")
    add("--altruist-stay", type=int, metavar="N", help="in rounds (default: 1)")
    add("--start", nargs="+", type=Path, metavar="POOL", help="the pool in the first round")
    add(
        "--member-size",
        nargs=2,
        action="append",
        metavar=("MEMBER", "SIZE"),
        help="a centre or country, and its size relative to the others; give it for each",
    )
    policy_flags.add_policy_flags(parser)
    policy_flags.add_solver_flags(parser)
    pool_flags.add_reading_options(parser)


def simulation_from(args: argparse.Namespace) -> "Simulation":
    from kepfair.reports.design_words import named_options
    from kepfair.simulation.given import programme_of
    from kepfair.simulation.member_sizes import USUAL_COLUMN
    from kepfair.simulation.option import Option
    from kepfair.simulation.replay import Rounds
    from kepfair.study.simulation import Simulation

    if args.member_size and args.members is None:
        args = argparse.Namespace(**vars(args) | {"members": USUAL_COLUMN})
    rounds = Rounds(
        # A generated history has its own length.
        count=args.rounds if args.history else None,
        recourse=args.recourse or _RECOURSE,
        bridge_attrition=parse_rate(args.bridge_donors, "--bridge-donors"),
        method=args.method,
        master=args.master,
        time_limit=args.time_limit,
    )
    name = (args.title or "").strip() or (args.out.resolve().name if args.out else "Simulation")
    further = [_parse_also(text) for text in args.also]
    by_date = design_flags.is_by_date(args, further)
    histories = _histories(args, by_date)
    if by_date:
        programme = histories.programme or programme_of(_first_history(histories), rounds.count)
        listed = _options(args, further, programme)
    else:
        listed = [(given, Option(policy)) for given, policy in _policies(args, further)]
    return Simulation.of(name, named_options(listed), histories, rounds, not args.no_causes)


def _first_history(histories: "Histories") -> "History":
    return histories.sources(Path())[0].fetch().load().history


def _options(
    args: argparse.Namespace, further: list[argparse.Namespace], programme: "Programme"
) -> list[tuple[str | None, "Option"]]:
    """Today's rule and design, then the other policies, then each change of design."""
    from kepfair.simulation.option import Option
    from kepfair.simulation.standard import standard_changes

    today = design_flags.todays_design(args)
    changes = [one for one in further if _is_change(one)]
    is_unasked = bool(changes or args.what_helps) and not _has_own_policy(args)
    listed = _policies(args, [one for one in further if one not in changes], not is_unasked)
    if is_unasked and listed[1:]:
        # Nobody asked for the default lottery, which would stand beside the current rule.
        del listed[1]
    options, rule = [(name, Option(policy, today)) for name, policy in listed], listed[0][1]
    for also in changes:
        design = design_flags.changed_design(also, args, programme)
        if _has_policy(also):
            policy = _also(also, rule, args)
        else:
            takes_in = design.compatible_share > 0 or also.compatible_pairs
            terms = {"better_by": also.better_by, "compatible_pairs": takes_in}
            policy = replace(rule, **only_given(_caps(also) | terms))
            policy = _with_member_rules(policy, also, args)
        options.append((also.name, Option(policy, design)))
    share = design_flags.compatible_share(args)
    standard = standard_changes(rule, today, programme, share) if args.what_helps else []
    known = [option for _, option in options]
    return options + [(None, Option(*one)) for one in standard if Option(*one) not in known]


def _with_member_rules(rule: Policy, also: argparse.Namespace, outer: argparse.Namespace) -> Policy:
    """Today's rule with these flags' rules for members too."""
    own = member_fields(_with_member_facts(also, outer))
    return without_idle_members(replace(rule, **only_given(own)))


def _with_member_facts(also: argparse.Namespace, outer: argparse.Namespace) -> argparse.Namespace:
    """The members, balances, capacities and bars that are given outside hold for every policy."""
    own = {plain(member) for member, _ in also.capacity}
    facts = {
        "members": also.members or outer.members,
        "balance": also.balance or outer.balance,
        "capacity": [*also.capacity, *(one for one in outer.capacity if plain(one[0]) not in own)],
        "barred": [*also.barred, *outer.barred],
    }
    return argparse.Namespace(**vars(also) | facts)


def _is_change(also: argparse.Namespace) -> bool:
    return design_flags.has_change(also) or also.compatible_pairs or not _has_policy(also)


def _has_policy(args: argparse.Namespace) -> bool:
    """Whether some flag says how a plan is chosen, beyond caps, compatible pairs and members."""
    blank = vars(_parse_also(""))
    apart = {"name", "max_cycle", "max_chain", *design_flags.CHANGES}
    apart |= {"compatible_pairs", "compatible_share", "better_by"}
    apart |= {"members", "no_member_loses", "max_imbalance", "balance", "capacity", "barred"}
    return any(getattr(args, name) != blank[name] for name in blank.keys() - apart)


def _has_own_policy(args: argparse.Namespace) -> bool:
    if args.concept or args.scheme or args.name:
        return True
    policy = replace(_policy(args, None, ""), current=None, must_match=(), ruled_out=())
    return without_members(policy) != Policy() or policy != without_guarantees(policy)


def _policies(
    args: argparse.Namespace, further: list[argparse.Namespace], warns_of_caps: bool = True
) -> list[tuple[str | None, Policy]]:
    own = [
        _policy(args, concept, scheme if concept is None or CONCEPTS[concept].has_schemes else "")
        for concept in args.concept or [None]
        for scheme in args.scheme or [""]
    ]
    own = list(dict.fromkeys(own))
    policy_flags.warn_of_priority(args, [policy.concept for policy in own])
    if args.name and own[1:]:
        raise InputError("--name is for one policy. Give one concept, and the others by --also.")
    first = own[0]
    if warns_of_caps:
        policy_flags.warn_of_caps(first)
    listed = [(args.name, policy) for policy in own]
    listed += [(also.name, _also(also, first, args)) for also in further]
    current, name = current_policy(first), None
    if current is None and listed[1:]:
        current = current_policy(replace(first, current=CurrentRule(**_caps(first))))
        name = next((given for given, policy in listed if policy == current), None)
        listed = [one for one in listed if one[1] != current]
    plain = [(name, replace(policy, current=None)) for name, policy in listed]
    return [(name, current), *plain] if current else plain


def _caps(policy: Policy | argparse.Namespace) -> dict[str, Any]:
    return {"max_cycle": policy.max_cycle, "max_chain": policy.max_chain}


def _policy(
    args: argparse.Namespace, concept: str | None, scheme: str, like: Policy | None = None
) -> Policy:
    """`--recourse` is what happens, and a policy plans for it only if it expects failures."""
    without = argparse.Namespace(**vars(args) | {"recourse": None})
    policy = without_idle_members(policy_flags.policy_from(without, concept, scheme, like))
    return replace(policy, recourse=args.recourse or _RECOURSE) if policy.can_fail else policy


class _AlsoParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"--also takes the flags of one policy or design, and {message}.")


def _parse_also(text: str) -> argparse.Namespace:
    parser = _AlsoParser(add_help=False)
    parser.add_argument("--concept", choices=CONCEPTS)
    parser.add_argument("--scheme", choices=SCHEMES)
    parser.add_argument("--name")
    policy_flags.add_policy_flags(parser)
    design_flags.add_change_flags(parser)
    try:
        return parser.parse_args(shell.split(text))
    except ValueError:
        raise InputError(f"--also {text} opens a quotation mark, and does not end it.") from None


def _also(also: argparse.Namespace, first: Policy, outer: argparse.Namespace) -> Policy:
    args = _with_member_facts(also, outer)
    args.recourse = args.recourse or outer.recourse
    args.rule_out = [*args.rule_out, *outer.rule_out]
    policy = _policy(args, args.concept, args.scheme or "", first)
    if policy.current:
        raise InputError("There is one current rule for all policies. Give it outside --also.")
    return policy


def _histories(args: argparse.Namespace, by_date: bool) -> "Histories":
    from kepfair.simulation.generator import usual_programme
    from kepfair.study.histories import Histories

    misplaced = [name for name in _GENERATED if args.history and getattr(args, name) is not None]
    if misplaced:
        flag = misplaced[0].replace("_", "-")
        raise InputError(f"--{flag} is for generated histories. Leave it out, or name no HISTORY.")
    if args.round_dates and not args.history:
        raise InputError("--round-dates is for a table with dates. Name one, before the flags.")
    given = {
        name: getattr(args, name) for name in ("rounds", "pairs", "altruists", "altruist_stay")
    }
    given |= {name: parse_rate(getattr(args, name), f"--{name}") for name in ("leaving", "absence")}
    given |= design_flags.yearly_fields(args) if by_date and not args.history else {}
    scale = 0.0 if args.history and not args.failure_rates else 1.0
    usual: dict[str, Any] = {"count": 1 if args.history else _HISTORIES, "failure_scale": scale}
    chosen = {"failure_scale": args.failure_scale, "failure_rates": args.failure_rates}
    return Histories(
        programme=None if args.history else usual_programme(**only_given(given)),
        files=tuple(str(path.absolute()) for path in args.history or args.start or ()),
        seed=args.seed,
        reading=pool_flags.reading_options(args),
        round_dates=tuple(args.round_dates),
        members=_members(args),
        **usual | only_given({"count": args.histories, **chosen}),
    )


def _members(args: argparse.Namespace) -> "Members | None":
    from kepfair.simulation.member_sizes import Members

    sizes = []
    for name, size in args.member_size or ():
        try:
            sizes.append((name, float(size)))
        except ValueError:
            raise InputError(f"--member-size {name} ends in {size!r}. Give a number.") from None
    return None if args.members is None else Members(args.members, tuple(sizes))
