"""Print each target as a Markdown table. Every trial is logged to standard error."""

import argparse
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.targets import TARGETS

targets = {target.__name__: target for target in TARGETS}
parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("pools", type=Path, help="a folder with PrefLib's 00036 and the uk-like pools")
parser.add_argument("--kep-solver", required=True, help="the Python of kep_solver's environment")
parser.add_argument("--only", nargs="+", choices=targets, default=targets)
parser.add_argument("--time-limit", type=float, default=600, help="for one solve (default: 600)")
args = parser.parse_args()

bench = Bench(args.pools.resolve(), Path(args.kep_solver).absolute(), args.time_limit)
for name in args.only:
    print(f"\n### {targets[name].__doc__}\n\n| Work | Measured | Target | |\n|---|---|---|---|")
    for work, measured, target, met in targets[name](bench):
        verdict = {True: "met", False: "**missed**", None: ""}[met]
        print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)
