"""`kepfair notice`: write the public notice of a draw."""

import argparse
from pathlib import Path

from kepfair.cli.letter_output import require_html


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "notice",
        help="write a draw's public notice, with which patients check their letters",
        description="Write one HTML file that names nobody and works offline. It redoes the draw, "
        "and tells whoever enters the tickets from their letter whether they were drawn.",
    )
    parser.add_argument("record", type=Path, help="the file from `kepfair draw --out`")
    parser.add_argument("lottery", type=Path, help="the lottery file that was drawn from")
    parser.add_argument("--out", type=Path, required=True, metavar="NOTICE.html")
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.files import write_bytes
    from kepfair.reports.notice import notice

    write_bytes(require_html(args.out), notice(args.record, args.lottery))
    print(f"Wrote the notice to {args.out}. It holds no id, so it can be published.")
    return 0
