"""`kepfair check`: say how a pool was read, and what is odd or wrong in it."""

import argparse

from kepfair.cli import pool_flags


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "check",
        help="summarise a pool, with every warning",
        description="Read a pool, and print its summary and warnings. "
        "A pool that cannot be read lists all its problems, and exits with 2.",
    )
    pool_flags.add_pool_arguments(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.pool.summary import summary

    loaded = pool_flags.load(args)
    facts = {"Format": loaded.format, **summary(loaded.pool)}
    facts["Fingerprint"] = loaded.pool.fingerprint
    for label, fact in facts.items():
        print(f"{label:<24}{fact}")
    print()
    print("\n".join(f"Warning: {warning}" for warning in loaded.warnings) or "No warnings.")
    return 0
