"""Print the tables of docs/evidence.md. Runs are kept in FOLDER, so that it can be resumed."""

import argparse
from dataclasses import replace
from pathlib import Path

from kepfair import Policy, preset
from kepfair.cli import running
from kepfair.fairness.policy import paper_policies, recommended
from kepfair.reports.outcome_words import cautions, change_text, relative_text, value_text
from kepfair.reports.policy_names import named_policies
from kepfair.reports.study_printout import markdown_table
from kepfair.simulation import measures
from kepfair.simulation.generator import Programme
from kepfair.simulation.replay import Rounds
from kepfair.study.histories import Histories
from kepfair.study.simulation import Simulation, SimulationFolder

# No seed from here on had a part in choosing the preset.
FIRST_SEED = 100_000
RULE, LOTTERY = preset("uk-waiting", concept="utilitarian"), preset("over-time")
OURS = [RULE, LOTTERY, replace(LOTTERY, concept="utilitarian")]
CAPS = Policy(max_cycle=RULE.max_cycle, max_chain=RULE.max_chain)
OTHERS = [*paper_policies(CAPS), recommended(CAPS)]
MEASURES = {measure.name: measure for measure in measures.MEASURES}
IN_PERCENT = {"transplants": "Transplants", "sensitised": "At PRA 95+", "wait": "Everybody's wait"}
AS_MEANS = {
    "never_a_chance": "Never a chance",
    "real_chances": "Real chances",
    "planned": "In the plan",
}
WRONG_MODELS = {
    "Half the failures": ({"failure_scale": 0.5}, {}),
    "1.5 times the failures": ({"failure_scale": 1.5}, {}),
    "No recourse": ({}, {"recourse": "none"}),
    "A quarter of the size": ({"programme": Programme(pairs=200, altruists=20)}, {}),
}


def outcomes(name, policies, histories, **rounds):
    folder = SimulationFolder(args.folder / name)
    named = named_policies((None, policy) for policy in policies)
    folder.begin(Simulation(name, named, histories, Rounds(time_limit=args.time_limit, **rounds)))
    with running.progress_bar("run") as show:
        found = folder.run(running.executor(args), show)
    for caution in cautions(found):
        print(caution)
    return found


def row(found, policy, base=None):
    cells = {"Policy": policy, "Histories": str(len(found.histories))}
    for name, heading in (IN_PERCENT | AS_MEANS).items():
        difference = found.difference(policy, name, base)
        is_mean = name in AS_MEANS or policy == found.current
        mean = value_text(MEASURES[name], difference.mean)
        cells[heading] = mean if is_mean else relative_text(difference)
    return cells


def print_table(title, rows):
    print(f"\n### {title}\n\n{markdown_table(rows)}", flush=True)


def headline(title, found):
    _, lottery, plan = found.compared
    rows = [row(found, name) for name in found.compared]
    rows.append(row(found, lottery, plan) | {"Policy": "The lottery against its one plan"})
    print_table(title, rows)
    groups = [
        *measures.SHARES,
        *(MEASURES[n] for n in ("wait_of_transplanted", "left", "failed_share")),
    ]
    print_table(
        "Who gains and who loses",
        [
            {
                "Measure": measure.title,
                "Baseline": value_text(
                    measure, (change := found.difference(lottery, measure.name)).base
                ),
                "Change under the lottery": change_text(measure, change),
            }
            for measure in groups
        ],
    )


def main():
    usual = Histories(programme=Programme(), count=args.histories, seed=FIRST_SEED, failure_scale=1)
    if args.files:
        files = tuple(str(path.absolute()) for path in args.files)
        headline("The given histories", outcomes("files", OURS, Histories(files=files)))
    headline("Generated histories", outcomes("usual", OURS, usual))
    rows = []
    for title, (histories, rounds) in WRONG_MODELS.items():
        found = outcomes(title, OURS[:2], replace(usual, count=args.fewer, **histories), **rounds)
        rows.append(row(found, found.compared[1]) | {"Policy": title})
    print_table("The lottery where the model is wrong", rows)
    found = outcomes("usual", [RULE, *OTHERS], replace(usual, count=args.paper))
    print_table("The paper's policies", [row(found, name) for name in found.compared])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.over_time", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--histories", type=int, default=40, help="default: 40")
    parser.add_argument("--fewer", type=int, default=20, help="for wrong models (default: 20)")
    parser.add_argument("--paper", type=int, default=10, help="for the paper's (default: 10)")
    parser.add_argument("--files", nargs="+", type=Path, help="further histories, as UK JSON")
    parser.add_argument("--time-limit", type=float, default=300, help="a round (default: 300)")
    running.add_running_flags(parser)
    args = parser.parse_args()
    main()
