"""Seeded ordinary requests on fresh UK-like pools, each against kep_solver's one plan."""

import argparse
import math
import random
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.bench import Bench
from kepfair.fairness.concepts import CONCEPTS
from kepfair.study.printout import markdown_table

SIZES = (100, 130, 160, 200, 230, 260, 300, 330, 360, 400)
CHAIN_CAPS = (2, 3, 6, 12, 20)
OPTIONS = {
    "plain": {},
    "recommended": {"option": "recommended"},
    "failures": {"failure": "pra"},
    "claims": {"claims": "waiting_months"},
    "criteria": {"criteria": ["transplants:1", "score:10%"]},
}
# Recourse needs every chain listed whole.
SHORT_OPTIONS = OPTIONS | {"recourse": {"failure": "pra", "recourse": "internal"}}
LARGE, LONG = 200, 6
# A request that has no target is stopped after so many seconds.
PATIENCE = 60


@dataclass(frozen=True)
class Request:
    pairs: int
    chain: int
    concept: str
    option: str

    @property
    def kind(self):
        if self.pairs < LARGE:
            return f"Under {LARGE} pairs"
        return "Chain caps of 6 to 20" if self.chain >= LONG else "Chain caps of 2 and 3"

    @property
    def target(self):
        """As a multiple of the peer's time."""
        return math.inf if self.pairs < LARGE else 3 if self.chain >= LONG else 10

    def __str__(self):
        return f"{self.pairs} pairs, chain cap {self.chain}, {self.concept}, {self.option}"


def requests(sizes, each, seed):
    dice = random.Random(seed)
    for pairs in sizes:
        for chain in CHAIN_CAPS:
            options = list(OPTIONS if chain >= LONG else SHORT_OPTIONS)
            for option in dice.sample(options, each):
                yield Request(pairs, chain, dice.choice(list(CONCEPTS)), option)


def run(bench, request):
    """Where the peer was stopped, its time is too low, and so the ratio is too high."""
    pool = f"pool-{request.pairs}"
    peer = bench.peer(pool, request.chain, args.peer_limit)
    limit = PATIENCE if math.isinf(request.target) else request.target * peer
    settings = {"max_chain": request.chain, "time_limit": limit} | SHORT_OPTIONS[request.option]
    ours = bench.trial("attempt", pool, concept=request.concept, **settings)
    ratio = ours["seconds"] / peer if ours["status"] == "optimal" else math.inf
    return {"ratio": ratio, "first": ours["first"] / peer, "status": ours["status"]}


def summary(kind, results):
    ratios = sorted(result["ratio"] for result in results)
    quantiles = median(ratios), ratios[math.ceil(0.95 * len(ratios)) - 1], ratios[-1]
    shown = ["stopped" if math.isinf(ratio) else f"{ratio:.2f}×" for ratio in quantiles]
    return {
        "Requests": f"{kind} ({len(results)})",
        **dict(zip(("Median", "95th percentile", "Worst"), shown, strict=True)),
        "Not proven": str(sum(map(math.isinf, ratios))),
        "Late first lottery": str(sum(result["first"] > 1 for result in results)),
    }


def main(folder):
    sizes, each = (args.sizes or SIZES[1:8:3], 2) if args.quick else (args.sizes or SIZES, 4)
    for pairs in sizes:
        shape = pairs, pairs // 20, 1000 * args.seed + pairs, "aged"
        command = [args.kep_solver, args.generator, folder / f"pool-{pairs}.json", *map(str, shape)]
        subprocess.run(command, check=True)
    bench = Bench(folder, Path(args.kep_solver).absolute(), PATIENCE)
    results = {request: run(bench, request) for request in requests(sizes, each, args.seed)}
    kinds = dict.fromkeys(request.kind for request in results)
    rows = [summary(kind, [r for q, r in results.items() if q.kind == kind]) for kind in kinds]
    print(markdown_table(rows))
    for request, result in results.items():
        if result["status"] != "optimal":
            print(f"{request}: {result['status']}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("generator", help="a script that takes OUT PAIRS ALTRUISTS SEED aged")
    parser.add_argument("--kep-solver", required=True, help="the Python of its environment")
    parser.add_argument("--seed", type=int, default=0, help="tune on one, and report on another")
    parser.add_argument("--quick", action="store_true", help="30 requests, not 200")
    parser.add_argument("--sizes", type=int, nargs="+", help="the pairs in each pool")
    parser.add_argument("--peer-limit", type=float, default=60, help="in seconds (default: 60)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
