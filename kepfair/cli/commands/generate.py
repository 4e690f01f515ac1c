"""`kepfair generate`: write a random pool."""

import argparse

from kepfair.cli.rule_flags import parse_rate
from kepfair.pool.generator import PROFILES, generate_pool


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "generate",
        help="write a random pool",
        description="Write a random pool. The same settings always give the same pool.",
    )
    parser.add_argument("out", metavar="OUT", help="the file to write: .xlsx, .csv or .json")
    parser.add_argument("--pairs", type=int, default=50, help="patients with donors (default 50)")
    parser.add_argument(
        "--altruists", type=int, default=0, help="donors with no patient (default 0)"
    )
    parser.add_argument(
        "--profile",
        choices=PROFILES,
        default="saidman",
        help="saidman is dense, like PrefLib's pools (the default); sparse is highly sensitised, "
        "with scores, centres, waiting times and some patients with several donors",
    )
    parser.add_argument(
        "--compatible-share",
        default="0",
        metavar="SHARE",
        help="the share of pairs, such as 0.2 or 20%%, whose own donor can give to the patient; "
        "solve such a pool with --compatible-pairs (default 0)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="another gives another pool (default 0)"
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.pools import output_format, write_pool
    from kepfair.pool.summary import headline

    output_format(args.out)  # refuse a bad name before a long draw
    share = parse_rate(args.compatible_share, "--compatible-share") or 0.0
    pool = generate_pool(
        args.pairs, args.altruists, profile=args.profile, seed=args.seed, compatible_share=share
    )
    write_pool(pool, args.out)
    print(f"Wrote {args.out} ({headline(pool)}).")
    return 0
