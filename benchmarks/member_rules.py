"""The processor time of a solve with each rule for members, over that of the same solve without.

Each pool's people are dealt at random to a large member and two small ones. The large member's
capacity is two less than it expects without the rule.
"""

import argparse
import os
import random
from dataclasses import replace
from statistics import median

import kepfair
from benchmarks.trial import import_all, named_pool
from kepfair import Policy, Pool
from kepfair.fairness.policy import recommended
from kepfair.reports.study_printout import markdown_table

SIZES = {"Large": 60, "Middle": 25, "Small": 15}
TARGET = 3


def with_countries(pool):
    dice = random.Random(0)

    def placed(person):
        (country,) = dice.choices(list(SIZES), SIZES.values())
        return replace(person, attributes={**person.attributes, "country": country})

    return Pool(map(placed, pool.patients), map(placed, pool.donors), pool.compatibilities)


def rules(pool, plain):
    """Each rule's settings, given the lottery that has none."""
    large = sum(c for name, c in plain.chances.items() if _country(pool, name) == "Large")
    return {
        "No member loses, on average": {"no_member_loses": "average"},
        "No member loses, in every plan": {"no_member_loses": "every-plan"},
        "Imbalance 0": {"max_imbalance": 0},
        "Imbalance 1": {"max_imbalance": 1},
        "Capacity": {"capacities": {"Large": max(int(large) - 2, 0)}},
        "Barred": {"barred": [("Large", "Small")]},
    }


def timed(pool, policy, time_limit):
    """The solution, and its processor time with that of CBC."""
    start = sum(os.times()[:4])
    solution = kepfair.solve(pool, policy, time_limit=time_limit)
    return solution, sum(os.times()[:4]) - start


def ratios(pool, policy, time_limit):
    """Yield each rule with its ratio, and whether its solve was proven."""
    (plain, first), (_, second) = (timed(pool, policy, time_limit) for _ in range(2))
    for rule, settings in rules(pool, plain).items():
        solution, seconds = timed(pool, replace(policy, members="country", **settings), time_limit)
        print(
            f"{policy.name}, {rule}: {seconds:.2f} s against {min(first, second):.2f} s", flush=True
        )
        yield rule, seconds / min(first, second), solution.status == "optimal"


def _country(pool, patient):
    return pool.patient_by_id[patient].attributes["country"]


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.member_rules", description=__doc__)
    parser.add_argument("pools", nargs="+", help="files, or recipes such as saidman:128")
    parser.add_argument("--concepts", nargs="+", default=["if", "rawls", "nash"])
    parser.add_argument("--recommended", action="store_true", help="with the three safeguards")
    parser.add_argument("--time-limit", type=float, default=120, help="for one solve")
    args, results = parser.parse_args(), {}
    import_all()
    for source in args.pools:
        print(source, flush=True)
        pool = with_countries(named_pool(source))
        for policy in map(Policy, args.concepts):
            guarded = recommended(policy) if args.recommended else policy
            for rule, *result in ratios(pool, guarded, args.time_limit):
                results.setdefault(rule, []).append(result)
    headings, rows = ["Rule", "Median", "Worst", f"Proven within {TARGET}×"], []
    for rule, runs in results.items():
        times, met = [r for r, _ in runs], sum(r <= TARGET and is_proven for r, is_proven in runs)
        worst, is_proven = max(runs)
        slowest = f"{'over ' * (not is_proven)}{worst:.1f}×"
        rows.append([rule, f"{median(times):.1f}×", slowest, f"{met} of {len(runs)}"])
    print(markdown_table([dict(zip(headings, row, strict=True)) for row in rows]))


if __name__ == "__main__":
    main()
