"""`kepfair programme`: run whole rounds on the dashboard's own record, without a browser."""

import argparse
from pathlib import Path

from kepfair.cli import policy_flags, pool_flags
from kepfair.cli.letter_output import add_letter_options
from kepfair.cli.plan_output import add_export_option, add_news_flags
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import SCHEMES


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "programme",
        help="keep a programme's record: its pool, rules, rounds and log",
        description="Each action is saved at once, in the data folder that the dashboard shows.",
    )
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True, dest="action")

    def add(name: str, purpose: str) -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        if name != "list":
            action.add_argument("name", metavar="NAME", help="the programme's name, or its id")
        action.add_argument("--owner", default="", help="the address to act as, if users sign in")
        return action

    add("list", "list the programmes")
    pool_flags.add_pool_arguments(add("new", "start a programme from a pool's file"))
    _files(add("show", "say where the programme stands, and write its files"))
    add("log", "print every change").add_argument(
        "--out", type=Path, metavar="FILE", help="write it as .xlsx or .csv instead"
    )
    add(
        "ledger", "print the kidneys that each centre or country has given and received"
    ).add_argument("--out", type=Path, metavar="FILE", help="write it as .xlsx or .csv instead")
    _policy(add("policy", "choose the policy, and add any rules that the flags give"))
    _rules(add("remove-rule", "remove a rule, and leave the rest of the policy as it is"))
    correct = add("correct", "show how a file differs from the pool, and make it the next version")
    pool_flags.add_pool_arguments(correct)
    correct.add_argument(
        "--accept", action="store_true", help="save the correction, instead of only showing it"
    )
    add("reading", "show how the pool was read from its file, and confirm that").add_argument(
        "--accept", action="store_true", help="confirm the reading, instead of only showing it"
    )
    rule_out = add("rule-out", "rule out a transplant in this round and in later ones")
    rule_out.add_argument("donor", metavar="DONOR")
    rule_out.add_argument("patient", metavar="PATIENT")
    rule_out.add_argument("--reason", required=True)
    rule_out.add_argument("--undo", action="store_true", help="allow it again")
    _person(add("hold", "put somebody on hold")).add_argument("--reason", required=True)
    _person(add("resume", "bring back somebody who is on hold, or who withdrew"))
    _seal(add("seal", "find the lottery, confirm it, and fix it for this round"))
    _letters(add("letters", "write the patients' letters for the round's sealed lottery"))
    _draw(add("draw", "make the round's official draw"))
    add_news_flags(add("repair", "repair the plan after a failure or a withdrawal"))
    _record(add("record", "record what took place, which ends the round"))
    _next(add("next", "start the next round, or set it up again before its draw"))
    add("team", "list the team, or change somebody's role").add_argument(
        "--set",
        nargs=2,
        metavar=("ADDRESS", "ROLE"),
        help="viewer, coordinator, approver, owner, or none to remove them",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.cli.programme_actions import run_action

    run_action(args)
    return 0


def _files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--round", type=int, help="an earlier round, for the files below")
    add_export_option(parser)
    parser.add_argument("--lottery", type=Path, metavar="FILE", help="write the sealed lottery")
    parser.add_argument("--pool", type=Path, metavar="FILE", help="write its pool, for verify")
    parser.add_argument("--notice", type=Path, metavar="FILE", help="write the public notice")


def _policy(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Any choice of the policy that you leave out goes back to its default. The programme's "
        "rules stay: to remove one, use `kepfair programme remove-rule`."
    )
    parser.add_argument("--concept", choices=CONCEPTS, help="what fair means")
    parser.add_argument("--scheme", choices=SCHEMES, help="how it is weighed against transplants")
    policy_flags.add_policy_flags(parser)


def _rules(parser: argparse.ArgumentParser) -> None:
    for flag, meaning in (
        ("--members", "the column of centres or countries, with all their rules and balances"),
        ("--no-member-loses", "the guarantee that no centre or country loses by pooling"),
        ("--max-imbalance", "the limit on kidneys given minus kidneys received"),
    ):
        parser.add_argument(flag, action="store_true", help=meaning)
    for flag, setting, names, meaning in (
        ("--capacity", "capacities", ("MEMBER",), "the capacity of this centre or country"),
        ("--barred", "barred", ("MEMBER", "MEMBER"), "the ban on transplants between these two"),
        ("--floor", "floors", ("COLUMN", "VALUE"), "the minimum for this group"),
        ("--must-match", "must_match", ("PATIENT",), "that this patient must be matched"),
    ):
        parser.add_argument(
            flag,
            dest=setting,
            nargs=len(names),
            action="append",
            default=[],
            metavar=names,
            help=f"{meaning}; may be repeated",
        )


def _person(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    who = parser.add_mutually_exclusive_group(required=True)
    who.add_argument("--patient", metavar="ID", help="a patient, with their donors")
    who.add_argument("--donor", metavar="ID", help="a donor or an altruist")
    return parser


def _seal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed-source",
        required=True,
        metavar="TEXT",
        help="where the seed will come from, such as next Saturday's lottery numbers",
    )
    parser.add_argument(
        "--accept-doubts",
        action="store_true",
        help="seal it even if it is not proven best, or not confirmed",
    )
    policy_flags.add_solver_flags(parser)


def _letters(parser: argparse.ArgumentParser) -> None:
    add_letter_options(parser)
    parser.add_argument(
        "--fingerprint", default="", help="which seal to use, if the round has several"
    )


def _draw(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", required=True, help="exactly as the announced source gave it")
    parser.add_argument(
        "--fingerprint", default="", help="which seal to use, if the round has several"
    )
    parser.add_argument("--reason", default="", help="why another draw is needed, for a redraw")


def _record(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "By default, every transplant took place that no failure or withdrawal affects."
    add_news_flags(parser)
    parser.add_argument(
        "--took-place",
        nargs=2,
        action="append",
        metavar=("DONOR", "PATIENT"),
        help="only these took place; may be repeated",
    )
    parser.add_argument(
        "--still-waiting",
        nargs="+",
        default=[],
        metavar="PATIENT",
        help="unmatched compatible pairs who wait; the others receive their own donor's kidney",
    )


def _next(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--again", action="store_true", help="drop this round's arrivals and corrections first"
    )
    files = parser.add_mutually_exclusive_group()
    files.add_argument("--arrivals", nargs="+", metavar="FILE", help="a file of the newcomers")
    files.add_argument("--pool", nargs="+", metavar="FILE", help="a file of the whole pool")
    parser.add_argument(
        "--bridge-donor",
        action="append",
        default=[],
        metavar="DONOR",
        help="a chain's last donor who stays on as an altruist; may be repeated",
    )
    pool_flags.add_reading_options(parser)
