"""The flags that state a policy, shared by the commands that solve."""

import argparse
from collections.abc import Sequence
from typing import Any

from kepfair.cli.member_flags import add_member_flags, member_fields
from kepfair.cli.messages import warn
from kepfair.cli.rule_flags import add_rule_flags, only_given, rule_fields
from kepfair.errors import InputError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import (
    DEFAULT_PRA,
    RECOMMENDED_MAX_LOSS,
    UTILITIES,
    Floor,
    Policy,
    Priority,
    recommended,
)

_BY_PRIORITY = " or ".join(name for name, concept in CONCEPTS.items() if concept.uses_priority)


def add_policy_flags(parser: argparse.ArgumentParser) -> None:
    """Everything about a policy but its concept and scheme."""
    add = parser.add_argument_group("weights, and the longest exchanges (caps)").add_argument
    add(
        "--weights",
        nargs=2,
        type=float,
        default=(1, 1),
        metavar=("W1", "W2"),
        help="how much transplants and fairness each count (default: 1 1)",
    )
    add(
        "--max-cycle",
        type=int,
        metavar="N",
        help=f"the most patients in a cycle (default: {Policy.max_cycle})",
    )
    add(
        "--max-chain",
        type=int,
        metavar="N",
        help=f"the most patients in a chain; 0 for no chains (default: {Policy.max_chain})",
    )
    add("--utility", choices=UTILITIES, help="count a plan's transplants, or add up their scores")

    add = parser.add_argument_group("safeguards").add_argument
    add(
        "--max-loss",
        type=int,
        metavar="K",
        help="the loss limit: no plan gives up more than K transplants",
    )
    add("--maximal", action="store_true", help="no harmless exchange is left out")
    add(
        "--even-ties", action="store_true", help="patients in the same position get the same chance"
    )
    add(
        "--recommended",
        action="store_true",
        help=f"all three safeguards, with a loss limit of {RECOMMENDED_MAX_LOSS}",
    )

    add = parser.add_argument_group(f"priority for {_BY_PRIORITY} (one of)").add_argument
    add(
        "--priority-pra",
        type=float,
        metavar="PERCENT",
        help=f"patients with this PRA or more (default: {DEFAULT_PRA:g})",
    )
    add("--priority-blood-group", type=str.upper, metavar="GROUP", help="O, A, B or AB")
    add("--priority-patients", nargs="+", action="extend", default=[], metavar="ID")
    add("--priority-column", metavar="COLUMN", help="weights from a column, such as waiting time")

    add = parser.add_argument_group("rules for this round (each may be repeated)").add_argument
    add(
        "--must-match",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID",
        help="patients who are in every plan",
    )
    add(
        "--rule-out",
        nargs=2,
        action="append",
        default=[],
        metavar=("DONOR", "PATIENT"),
        help="a transplant that is in no plan",
    )
    add(
        "--floor",
        nargs=3,
        action="append",
        default=[],
        metavar=("COLUMN", "VALUE", "N"),
        help="a group gets at least N transplants on average, such as: blood_group O 4.5",
    )
    add_rule_flags(parser)
    add_member_flags(parser)


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("solver").add_argument
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop after this long, with the best lottery so far",
    )
    add(
        "--method",
        choices=("fast", "paper"),
        default="fast",
        help="paper is the published method of St-Arnaud, Carvalho and Farnadi, and is slow",
    )
    add(
        "--master",
        choices=("auto", "mosek", "open"),
        default="auto",
        help="the solver that sets the plans' probabilities; auto uses MOSEK if it is licensed",
    )


def policy_from(
    args: argparse.Namespace, concept: str | None, scheme: str = "", like: Policy | None = None
) -> Policy:
    """What no flag gives comes from the preset, and then the caps come from `like`."""
    caps: dict[str, Any] = (
        {"max_cycle": like.max_cycle, "max_chain": like.max_chain} if like else {}
    )
    given = {"max_cycle": args.max_cycle, "max_chain": args.max_chain, "utility": args.utility}
    aims = {"concept": concept, "scheme": scheme or None}
    policy = Policy(
        weights=tuple(args.weights),
        max_loss=args.max_loss,
        maximal=args.maximal,
        even_ties=args.even_ties,
        priority=Priority(
            pra=args.priority_pra,
            blood_group=args.priority_blood_group,
            patients=args.priority_patients,
            column=args.priority_column,
        ),
        must_match=args.must_match,
        ruled_out=args.rule_out,
        floors=[_floor(*words) for words in args.floor],
        **caps | rule_fields(args) | member_fields(args) | only_given(given | aims),
    )
    return recommended(policy) if args.recommended else policy


def warn_of_priority(args: argparse.Namespace, concepts: Sequence[str]) -> None:
    """Priority flags that are valid, and probably do not do what was meant."""
    pra = args.priority_pra
    if pra is not None and 0 < pra <= 1:
        warn(
            f"--priority-pra is a percentage, so {pra:g} means {pra:g}%. "
            f"For {100 * pra:g}%, give {100 * pra:g}."
        )
    others = (args.priority_blood_group, args.priority_patients, args.priority_column)
    if (pra is not None or any(others)) and not any(CONCEPTS[c].uses_priority for c in concepts):
        warn(
            f"Priority changes the lottery only with --concept {_BY_PRIORITY}. Here it affects "
            f"only the {_BY_PRIORITY} score that is reported."
        )


def warn_of_caps(policy: Policy) -> None:
    """Caps other than the current rule's can bring a gain that seems to be the lottery's."""
    from kepfair.reports.difference_words import caps_words

    rule = policy.current
    if rule and (rule.max_cycle, rule.max_chain) != (policy.max_cycle, policy.max_chain):
        warn(
            f"The policy allows {caps_words(policy)}, and the current rule {caps_words(rule)}, so "
            "a difference between them may come from those lengths. To compare at the current "
            f"rule's, give --max-cycle {rule.max_cycle} --max-chain {rule.max_chain}."
        )


def _floor(column: str, value: str, transplants: str) -> Floor:
    try:
        return Floor(column, value, float(transplants))
    except ValueError:
        raise InputError(
            f"--floor {column} {value} ends in {transplants!r}. Give a number of transplants."
        ) from None
