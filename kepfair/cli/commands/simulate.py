"""`kepfair simulate`: policies over many rounds."""

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli import running, simulation_flags
from kepfair.cli.messages import warn
from kepfair.errors import InputError, KepfairError

if TYPE_CHECKING:
    from kepfair.pool.history import History
    from kepfair.simulation.outcomes import Outcomes
    from kepfair.study.simulation import Simulation

# With none but these, a folder's simulation goes on as it was.
_NOT_SETTINGS = (
    "out",
    "histories",
    "json",
    "results_by",
    "report",
    "excel",
    "jobs",
    "scheduler",
    "run",
    "defaults",
)


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "simulate",
        help="run policies over many rounds, against the current rule",
        description="Show who would be transplanted over many rounds under each policy. It "
        "replays a history of arrivals and departures, or makes up some like the UK's. With "
        "--current, or with several policies, it gives each difference with its 95% interval. "
        "--recourse (default: internal) says what happens after a failed crossmatch.",
        # The description would be wrapped in the middle of a flag.
        usage="%(prog)s [HISTORY ...] [flags]\n"
        "  try: %(prog)s --preset over-time --current uk-waiting --rounds 4\n"
        "   or: %(prog)s --current uk-waiting --years 1 --what-helps",
    )
    add = parser.add_argument
    add(
        "history",
        nargs="*",
        type=Path,
        metavar="HISTORY",
        help="UK JSON files with arrivals and departures, each a history, or the tables of one",
    )
    add("--json", action="store_true", help="print every round's transplants, not a summary")
    add("--results-by", metavar="COLUMN", help="also give the shares transplanted by this column")
    add("--report", type=Path, metavar="FILE", help="write a printable report, as HTML")
    add("--excel", type=Path, metavar="FILE", help="write a workbook")
    add(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="keep each run as it finishes; to resume, run the same command or give only --out",
    )
    simulation_flags.add_simulation_flags(parser)
    running.add_running_flags(parser)
    parser.set_defaults(defaults=parser.get_default)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.reports import outcome_words as words
    from kepfair.reports.outcome_exports import outcomes_json

    simulation, outcomes = _simulate(args)
    for text in words.history_warnings(outcomes):
        warn(text)
    cautions = list(words.cautions(outcomes))
    statuses = {one.status for one in outcomes.runs.values()}
    if not outcomes.histories:
        raise (KepfairError if "failed" in statuses else InputError)("\n".join(cautions))
    for text in cautions:
        warn(text)
    outcomes = outcomes.by(args.results_by)
    if args.json:
        sys.stdout.buffer.write(outcomes_json(outcomes))
    else:
        print(_summary(simulation, outcomes))
    sys.stdout.flush()
    if args.report or args.excel:
        _export(args, simulation, outcomes)
    return 1 if statuses & {"failed", "not_applicable"} else 0


def _simulate(args: argparse.Namespace) -> tuple["Simulation", "Outcomes"]:
    from kepfair.fairness.members import membership
    from kepfair.simulation.outcomes import column_among
    from kepfair.simulation.register import details_of
    from kepfair.study.runner import run_batch, run_here
    from kepfair.study.simulation import SimulationFolder, require_rounds

    folder, execute = args.out and SimulationFolder(args.out), running.executor(args)
    settings = {name: value for name, value in vars(args).items() if name not in _NOT_SETTINGS}
    is_bare = all(value in (args.defaults(name), []) for name, value in settings.items())
    goes_on = is_bare and folder and folder.is_begun
    simulation = folder.simulation() if goes_on else simulation_flags.simulation_from(args)
    if goes_on and args.histories is not None:
        simulation = simulation.with_count(args.histories)
    _check_exports(args, simulation)
    batch = simulation.batch(args.out or Path())
    # Questions about the files come now, and not once for each run.
    history = batch.sources[0].fetch().load().history
    require_rounds(history, simulation.rounds)
    simulation.require_fit(simulation.rounds.count or history.rounds)
    if members := simulation.histories.members:
        membership(history.pool, members.column)  # It refuses a blank.
    if args.results_by is not None:
        details = details_of(history).values()
        column_among(args.results_by, sorted({name for own in details for name, _ in own}))
    if args.scheduler is None and not (folder and folder.is_begun):
        _forecast(simulation.with_count(len(batch.sources)), history, args.jobs)
    if len(batch.sources) * len(batch.policies) == 1 and args.scheduler is None:
        execute = partial(run_here, cancel=lambda: False)
    if folder:
        folder.begin(simulation)
    with running.progress_bar("run") as show:
        if folder:
            return simulation, folder.run(execute, show)
        return simulation, simulation.outcomes(run_batch(batch, execute, show))


def _forecast(simulation: "Simulation", history: "History", jobs: int | None) -> None:
    from kepfair.reports.simulation_words import duration_words
    from kepfair.solver.threads import usable_cores

    is_started = simulation.histories.programme and simulation.histories.files
    start = sum(stay.includes(0) for stay in history.patient_stays.values()) if is_started else 0
    cores = min(jobs or usable_cores(), usable_cores())
    print(duration_words(simulation.seconds(cores, history, start)), file=sys.stderr)


def _check_exports(args: argparse.Namespace, simulation: "Simulation") -> None:
    """Refuse before the runs, so that neither the wait nor a history is lost."""
    from kepfair.importing.files import is_among, require_writable

    for path, suffix in ((args.report, ".html"), (args.excel, ".xlsx")):
        if path is None:
            continue
        if path.suffix.lower() != suffix or path.is_dir():
            raise InputError(f"{path} cannot be written. Name a file that ends in {suffix}.")
        if is_among(path, simulation.histories.files):
            raise InputError(f"{path} is a file being read. Give the new file another name.")
        if args.out is None or path.parent.resolve() != args.out.resolve():
            require_writable(path)


def _export(args: argparse.Namespace, simulation: "Simulation", outcomes: "Outcomes") -> None:
    from kepfair.importing.files import write_bytes
    from kepfair.reports.simulation_words import report_of, workbook_of

    for path, content in ((args.report, report_of), (args.excel, workbook_of)):
        if path is not None:
            write_bytes(path, content(simulation, outcomes))
            print(f"Wrote {path}.", file=sys.stderr)


def _summary(simulation: "Simulation", outcomes: "Outcomes") -> str:
    from textwrap import fill

    from kepfair.reports import outcome_words as words
    from kepfair.reports.simulation_words import assumptions, basis_words, doubt_words
    from kepfair.reports.study_printout import markdown_table

    others, count = outcomes.compared[1:], basis_words(simulation, outcomes)
    basis = f"These are averages over {count}."
    if others:
        basis = f"{words.current_words(outcomes)} {basis} {doubt_words(simulation, outcomes)}"
    else:
        basis += " To compare with a current rule, give --current."
    parts = [fill(words.answer_words(outcomes), 100), fill(basis, 100)]
    if words.is_ranked(outcomes):
        parts.append(f"## What would help most\n{markdown_table(words.ranking_rows(outcomes))}")
    if outcomes.members:
        parts += _pooling(outcomes)
    for policy in others or outcomes.compared:
        parts.append(
            f"## {words.option_name(policy)}\n{fill(words.headline(outcomes, policy), 100)}"
        )
        parts.append(markdown_table(words.policy_rows(outcomes, policy)))
    assumed = (fill(f"- {one}", 100, subsequent_indent="  ") for one in assumptions(simulation))
    parts.append("\n".join(["## What was assumed", *assumed]))
    return "\n\n".join([*parts, fill(f"{words.METHOD} {words.proof_words(outcomes)}", 100)])


def _pooling(outcomes: "Outcomes") -> list[str]:
    from textwrap import fill

    from kepfair.reports import pooling_words as words
    from kepfair.reports.study_printout import markdown_table

    method = fill(f"{words.gain_method(outcomes)} {words.BALANCE_METHOD}", 100)
    parts = [f"## What each centre or country gains from pooling\n{method}"]
    for policy in outcomes.compared:
        parts.append(f"### {policy}\n{fill(words.pooling_words(outcomes, policy), 100)}")
        if rows := words.gain_rows(outcomes, policy):
            parts.append(markdown_table(rows))
        parts += ["Balances:", markdown_table(words.balance_rows(outcomes, policy))]
    return parts
