"""A folder of small pools, and the means to compare studies of it."""

import csv
import time

from kepfair import generate_pool, write_pool

POLICIES = ["--concept", "rawls", "if", "--scheme", "single", "nswp"]


def make_pools(folder, count, pairs=14):
    folder.mkdir()
    for seed in range(count):
        write_pool(generate_pool(pairs, 1, seed=seed), folder / f"pool-{seed}.csv")
    return folder


def read_table(out, timed=False):
    with open(out / "table.csv", encoding="utf-8-sig", newline="") as file:
        return [row if timed else row | {"seconds": ""} for row in csv.DictReader(file)]


def journal_lines(out):
    journal = out / "results.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def wait_until(holds, what):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
