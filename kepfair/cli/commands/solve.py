"""`kepfair solve`: compute a policy's lottery on a pool."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli import policy_flags, pool_flags
from kepfair.cli.messages import note, warn
from kepfair.errors import InputError, StoppedEarly
from kepfair.fairness.concepts import CONCEPTS, DEFAULT
from kepfair.fairness.policy import SCHEMES, Policy

if TYPE_CHECKING:
    from kepfair.lottery.solution import Solution
    from kepfair.pool.model import Pool


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "solve",
        help="compute a fair lottery over a pool's plans",
        description="Compute a policy's lottery. Ctrl-C stops early, with the best lottery so far.",
    )
    pool_flags.add_pool_arguments(parser)
    parser.add_argument(
        "--concept",
        choices=CONCEPTS,
        help=f"what fair means (default: {DEFAULT.name}). "
        + " ".join(f"{name}: {concept.aim}" for name, concept in CONCEPTS.items()),
    )
    parser.add_argument(
        "--scheme",
        choices=SCHEMES,
        help="how fairness is weighed against transplants: fairness first (single), weighted "
        "sum (swp) or balanced (nswp, the default)",
    )
    parser.add_argument("--json", action="store_true", help="print the lottery file, not a summary")
    parser.add_argument(
        "--results-by", metavar="COLUMN", help="also sum up the results by this column of the pool"
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the lottery file")
    parser.add_argument(
        "--confirm",
        action="store_true",
        help="have a second solver check the result",
    )
    parser.add_argument(
        "--shares",
        action="store_true",
        help="with --members, work out each one's fair share (its Shapley value)",
    )
    parser.add_argument(
        "--verbose",
        action="store_true",
        help="log each stage of the search, and where the time went",
    )
    policy_flags.add_policy_flags(parser)
    policy_flags.add_solver_flags(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.cli.terminal import ProgressLine, logged, stop_signals
    from kepfair.importing.files import write_bytes
    from kepfair.pool.columns import groupings_by
    from kepfair.records.lottery_file import lottery_bytes
    from kepfair.reports.lottery_summary import lottery_summary
    from kepfair.reports.note_words import note_words

    policy = policy_flags.policy_from(args, args.concept, args.scheme or "")
    policy_flags.warn_of_priority(args, [policy.concept])
    policy_flags.warn_of_caps(policy)
    if args.out is not None:
        _check_out(args.out, args.pool)
    pool = pool_flags.load_and_warn(args).pool
    groupings_by(pool, args.results_by)  # It refuses an unknown column before the wait.
    _check_members(pool, policy, args.shares)
    from kepfair.schemes.planner import solve  # Bad input need not wait for the solvers to load.

    with stop_signals() as is_stopped, ProgressLine() as progress, logged(args.verbose):
        solution = solve(
            pool,
            policy,
            method=args.method,
            master=args.master,
            time_limit=args.time_limit,
            progress=None if args.verbose else progress,
            confirm=args.confirm,
            cancel=is_stopped,
        )
        if args.shares:
            solution = _with_shares(solution, pool, args.time_limit, is_stopped)
    data = lottery_bytes(solution)
    if args.out is not None:
        replaced = _replacement_words(args.out, data)
        write_bytes(args.out, data)
        if replaced:
            warn(replaced)
    if args.json:
        for remark in solution.notes:
            note(note_words(remark, solution))
        sys.stdout.buffer.write(data)
    else:
        print(lottery_summary(solution, pool, args.results_by), flush=True)
        _print_rule_costs(solution, pool, args)
        if args.out is not None:
            from kepfair.lottery.tickets import fingerprint_of

            print(f"\nWrote {args.out}, whose fingerprint is {fingerprint_of(data)}")
    sys.stdout.flush()
    return 0


def _check_members(pool: "Pool", policy: Policy, wants_shares: bool) -> None:
    from kepfair.fairness.members import membership_under
    from kepfair.lottery.member_figures import require_few_enough

    people = membership_under(pool, policy)
    if wants_shares and people is None:
        raise InputError(
            "--shares needs centres or countries. Name their column, as in --members country."
        )
    if wants_shares and people is not None:
        require_few_enough(len(people.names))


def _with_shares(
    solution: "Solution", pool: "Pool", time_limit: float | None, is_stopped: Callable[[], bool]
) -> "Solution":
    """A stop loses the shares, and not the lottery."""
    from kepfair.schemes.members import with_shares

    try:
        return with_shares(solution, pool, time_limit=time_limit, cancel=is_stopped)
    except StoppedEarly as error:
        warn(f"The fair shares are left out. {error}")
        return solution


def _print_rule_costs(solution: "Solution", pool: "Pool", args: argparse.Namespace) -> None:
    """Each takes another solve, so they come after the lottery has been shown and saved."""
    if not solution.policy.has_member_rules:
        return
    from kepfair.cli.terminal import stop_signals
    from kepfair.reports.lottery_summary import rule_costs_summary
    from kepfair.schemes.members import rule_costs

    how = {"method": args.method, "master": args.master, "time_limit": args.time_limit}
    with stop_signals() as is_stopped:
        costs = rule_costs(solution, pool, **how, cancel=is_stopped)
    print(f"\n{rule_costs_summary(costs)}")


def _check_out(out: Path, pool_files: list[str]) -> None:
    """Refuse before the solve, so that neither the wait nor the pool is lost."""
    from kepfair.importing.files import is_among, require_writable
    from kepfair.importing.pools import pool_paths

    if out.is_dir() or not out.resolve().parent.is_dir():
        raise InputError(f"{out} cannot be written. Name a file in a folder that exists.")
    if is_among(out, pool_paths(pool_files)):
        raise InputError(f"{out} is the pool itself. Give --out another name.")
    require_writable(out)


def _replacement_words(out: Path, data: bytes) -> str:
    """The old file's fingerprint may have been announced."""
    from kepfair.importing.files import read_bytes
    from kepfair.lottery.tickets import fingerprint_of

    try:
        old = read_bytes(out) if out.is_file() else b""
    except InputError:
        return f"{out} could not be read, and this lottery replaces it."
    if not old or old == data:
        return ""
    return (
        f"{out} held a different file, which this lottery replaces. Its fingerprint was "
        f"{fingerprint_of(old)}. If that was announced, the announcement no longer fits."
    )
