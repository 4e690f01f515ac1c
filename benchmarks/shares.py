"""How good a lottery is when its solve is stopped at twice kep_solver's time for one plan.

The measure is the share of the best rectangle: the lottery's (f1 - d1)(f2 - d2) over that of the
best lottery known, both at the reference point of a long solve. An earlier release gets the same
requests in the same run.
"""

import argparse
import math
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count, product
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.bench import Bench
from benchmarks.sweep import CHAIN_CAPS, LONG, SETTINGS, Request, write_pools
from kepfair.reports.study_printout import markdown_table

SIZES = (200, 260, 330, 400)
CONCEPTS = ("rawls", "if", "nash")
OPTIONS = ("plain", "recommended", "failures", "claims")
# By whether the chains are long, and whether the concept is Nash.
TARGETS = {(False, False): 0.95, (False, True): 0.998, (True, False): 0.7, (True, True): 0.99}
# A smaller rectangle is rounding: the front has no trade-off, and so no share.
_NO_AREA = 1e-9


@dataclass(frozen=True)
class Result:
    """`shares` and `proofs` are each today's and then the release's. A proof is in seconds, and
    infinite if it was stopped or not tried."""

    request: Request
    peer: float
    shares: tuple[float, float]
    proofs: tuple[float, float]

    @property
    def row(self):
        return self.request.chain >= LONG, self.request.concept == "nash"


def requests(sizes):
    """Each pool, cap and concept takes the next options in turn: two of them at the short caps."""
    turns = count()
    for pairs, chain in product(sizes, CHAIN_CAPS):
        first = next(turns)
        concepts = [CONCEPTS[first % 2], "nash"] if chain >= LONG else CONCEPTS
        for place, concept in enumerate(concepts):
            turn = first // 2 + place if chain >= LONG else first + place
            for step in (0,) if chain >= LONG else (0, 2):
                yield Request(f"pool-{pairs}", pairs, chain, concept, OPTIONS[(turn + step) % 4])


def run(today, release, peer_limit, request):
    peer = today.peer(request.pool, request.cycle, request.chain, peer_limit)
    settings = {"max_chain": request.chain, "concept": request.concept} | SETTINGS[request.option]

    def solve(bench, limit):
        return bench.trial("attempt", request.pool, time_limit=limit, **settings)

    stopped = [solve(bench, 2 * peer) for bench in (today, release)]
    # With long chains the release is seldom proven, so only today's solver gets a long run.
    benches = (today,) if request.chain >= LONG else (today, release)
    long = [
        first if first["status"] == "optimal" else solve(bench, bench.time_limit)
        for bench, first in zip(benches, stopped, strict=False)
    ]
    proofs = [one["seconds"] if one["status"] == "optimal" else math.inf for one in long]
    result = Result(request, peer, shares(stopped, long), (*proofs, math.inf)[:2])
    print(result, file=sys.stderr, flush=True)
    return result


def shares(stopped, long):
    """Each stopped lottery's share. It is 0 if no solve has a rectangle, and NaN if none exists."""
    judge = max(long, key=lambda one: one["status"] == "optimal")
    if not (reference := judge.get("reference")):
        return 0.0, 0.0
    best = max(_area(one, reference) for one in (*stopped, *long))
    if best < _NO_AREA:
        return (math.nan, math.nan) if judge["status"] == "optimal" else (0.0, 0.0)
    return tuple(_area(one, reference) / best for one in stopped)


def _area(trial, reference):
    gains = zip(trial.get("point") or reference, reference, strict=True)
    return math.prod(max(0.0, value - low) for value, low in gains)


def share_table(results):
    groups = defaultdict(list)
    for result in results:
        if not math.isnan(result.shares[0]):
            groups[result.row].append(result)
    return markdown_table([_share_row(row, groups[row]) for row in sorted(groups)])


def _share_row(row, results):
    (is_long, is_nash), target = row, TARGETS[row]
    cells = {
        "Caps": "Chains of 6 to 20" if is_long else "3/2 and 3/3",
        "Concept": "Nash" if is_nash else "Rawls and `if`",
        "Target": f"{target:.1%}",
    }
    for name, values in zip(
        ("", "Release: "), zip(*(r.shares for r in results), strict=True), strict=True
    ):
        cells[f"{name}Median"], cells[f"{name}Worst"] = map(_percent, (median(values), min(values)))
        cells[f"{name}Met"] = f"{sum(value >= target for value in values)} of {len(values)}"
    cells["Best is proven"] = str(sum(min(result.proofs) < math.inf for result in results))
    return cells


def _percent(share):
    return f"{math.floor(1000 * share + 1e-3) / 10:.1f}%"


def proof_table(results):
    """The time to a proof at the short caps, by option, and then for all requests at caps 3/3."""
    short = [result for result in results if result.request.chain < LONG]
    groups = {name: [r for r in short if r.request.option == name] for name in OPTIONS}
    groups |= {"all": short, "all at 3/3": [r for r in short if r.request.chain == 3]}
    return markdown_table([_proof_row(name, group) for name, group in groups.items() if group])


def _proof_row(name, results):
    cells = {"Requests": name}
    for side, label in enumerate(("", "Release: ")):
        ratios = [result.proofs[side] / result.peer for result in results]
        cells[f"{label}Proven"] = f"{sum(map(math.isfinite, ratios))} of {len(ratios)}"
        cells[f"{label}Median"], cells[f"{label}Worst"] = map(_times, (median(ratios), max(ratios)))
    both = [r.proofs[0] / r.proofs[1] for r in results if max(r.proofs) < math.inf]
    return cells | {"Against the release": _times(geometric_mean(both)) if both else ""}


def _times(ratio):
    return "stopped" if math.isinf(ratio) else f"{ratio:.2f}×"


def main(args, folder):
    python = Path(args.kep_solver).absolute()
    write_pools(python, args.generator, folder, args.sizes, args.seed)
    today = Bench(folder, python, args.time_limit)
    release = Bench(folder, python, args.time_limit, args.release.resolve())
    with ThreadPoolExecutor(args.jobs) as threads:
        work = partial(run, today, release, args.peer_limit)
        asked = [one for one in requests(args.sizes) if one.chain in args.chains]
        results = list(threads.map(work, asked))
    print(share_table(results), proof_table(results), sep="\n\n", end="\n\n")
    for result in results:
        if result.shares[0] < TARGETS[result.row]:
            print(f"Missed: {result.request}, {_percent(result.shares[0])}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.shares", description=__doc__)
    parser.add_argument("generator", type=Path, help="takes OUT PAIRS ALTRUISTS SEED aged")
    parser.add_argument("release", type=Path, help="a folder with an earlier `kepfair` alone in it")
    parser.add_argument("--kep-solver", required=True, help="the Python of its environment")
    parser.add_argument("--seed", type=int, default=0, help="tune on one, and report on another")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES, help="each pool's pairs")
    parser.add_argument("--chains", type=int, nargs="+", default=CHAIN_CAPS, help="the chain caps")
    parser.add_argument("--peer-limit", type=float, default=8, help="in seconds (default: 8)")
    parser.add_argument("--time-limit", type=float, default=40, help="of a long run (default: 40)")
    parser.add_argument("--jobs", type=int, default=1, help="requests at a time (default: 1)")
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args(), Path(scratch))
