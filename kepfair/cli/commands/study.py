"""`kepfair study`: many policies on many pools."""

import argparse
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli import pool_flags, running
from kepfair.cli.policy_flags import (
    add_policy_flags,
    add_solver_flags,
    policy_from,
    warn_of_caps,
    warn_of_priority,
)
from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE, CONCEPTS, PAPER_CONCEPTS
from kepfair.fairness.policy import (
    SCHEMES,
    Policy,
    chosen_policies,
    paper_policies,
)
from kepfair.pool.generator import PROFILES

if TYPE_CHECKING:
    from kepfair.study.folder import StudyFolder
    from kepfair.study.row import Row


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "study",
        help="run many policies on many pools",
        description="Run policies on pools, write FOLDER/table.csv and print its averages. Results "
        "are saved as they finish: to resume, run the same command, or give only --out.",
    )
    add = parser.add_argument
    add("pools", nargs="*", type=Path, metavar="POOLS", help="files, or folders of them")
    add("--out", required=True, type=Path, metavar="FOLDER", help="where the study is kept")
    add("--averages", action="store_true", help="solve nothing; print the averages so far")
    add(
        "--concept",
        nargs="+",
        action="extend",
        choices=CONCEPTS,
        help=f"what fair means (default: {' '.join(PAPER_CONCEPTS)})",
    )
    add(
        "--scheme",
        nargs="+",
        action="extend",
        choices=SCHEMES,
        help="how fairness is weighed against transplants (default: all)",
    )
    pool_flags.add_profile_option(parser)

    add = parser.add_argument_group("made-up pools").add_argument
    add(
        "--generate",
        nargs="+",
        type=int,
        metavar="PAIRS",
        help="the number of pairs in each kind of pool",
    )
    add("--altruist-percent", nargs="+", type=float, default=[5], metavar="P", help="default: 5")
    add("--count", type=int, default=10, metavar="N", help="pools of each kind (default: 10)")
    add("--profile", choices=PROFILES, default="saidman", help="default: saidman")
    add(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the random seed of the first pool (default: 0)",
    )

    running.add_running_flags(parser).add_argument(
        "--share-plans",
        action="store_true",
        help="a pool's policies reuse each other's work: faster, but their times do not compare",
    )
    add_policy_flags(parser)
    add_solver_flags(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.reports.study_printout import printout
    from kepfair.reports.study_questions import problems
    from kepfair.study.folder import StudyFolder

    folder = StudyFolder(args.out)
    rows = folder.table() if args.averages else _solve(args, folder)
    if not rows:
        raise InputError(f"{args.out} holds no results. Run the study first, without --averages.")
    print(printout(rows))
    for problem in problems(rows):
        print("{Pool} ({Policies}), {Status}: {Why}".format_map(problem), file=sys.stderr)
    print(f"The table is in {folder.table_path}.", file=sys.stderr)
    statuses = {row.status for row in rows}
    return 1 if "failed" in statuses or statuses == {"not_applicable"} else 0


def _solve(args: argparse.Namespace, folder: "StudyFolder") -> list["Row"]:
    execute = running.executor(args)
    _begin(args, folder)
    with running.progress_bar("row") as show:
        return folder.run(execute, show)


def _begin(args: argparse.Namespace, folder: "StudyFolder") -> None:
    from kepfair.importing.pools import profile_text
    from kepfair.study.folder import Study
    from kepfair.study.solving import Solving
    from kepfair.study.sources import Family

    if args.time_limit is not None and not 0 < args.time_limit < math.inf:
        raise InputError(f"--time-limit is {args.time_limit}. Give a number of seconds above 0.")
    like = policy_from(args, BASELINE.name)
    policies = chosen_policies(like, args.concept or PAPER_CONCEPTS, args.scheme or SCHEMES)
    warn_of_priority(args, [policy.concept for policy in policies])
    warn_of_caps(like)
    solving = Solving(args.method, args.master, args.time_limit, args.share_plans)
    if args.pools or args.generate:
        shape = tuple(args.generate or ()), tuple(args.altruist_percent), args.count
        family = Family(*shape, args.profile, args.seed) if args.generate else None
        places = tuple(str(place.absolute()) for place in args.pools)
        profile = profile_text(args.reading)
        folder.begin(Study(args.out.resolve().name, policies, places, family, solving, profile))
    elif args.reading or (policies, solving) != (paper_policies(Policy()), Solving()):
        raise InputError(
            "Settings were given, but no pools. Name the pools too, before the flags, or give "
            "only --out to go on with a study as it was."
        )
