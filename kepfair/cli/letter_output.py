"""How `letters` and `programme letters` choose their patients and write their files."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.pool.model import Pool


def add_letter_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, help="the .html file to write, or with --by a folder"
    )
    who = parser.add_mutually_exclusive_group()
    who.add_argument(
        "--patient", action="append", metavar="ID", help="only this patient; may be repeated"
    )
    who.add_argument(
        "--by",
        metavar="COLUMN",
        help="write one file for each value of this column, such as centre",
    )


def write_letters(args: argparse.Namespace, lottery: bytes, pool: "Pool", seed_source: str) -> None:
    """Write the files that the flags ask for, from a lottery that has passed its checks."""
    from kepfair.disk import writing
    from kepfair.importing.files import write_bytes
    from kepfair.pool.listing import counted
    from kepfair.records.lottery_file import parse_lottery
    from kepfair.reports.letters import file_names, letters_page, patients_by

    if args.by is not None:
        groups = patients_by(pool, args.by, parse_lottery(lottery).policy.members)
        paths = (args.out / name for name in file_names(list(groups)))
        files = dict(zip(paths, groups.values(), strict=True))
        if args.out.is_file():
            raise InputError(f"{args.out} is a file, and --by writes several. Name a folder.")
    else:
        files = {require_html(args.out): args.patient or list(pool.patient_by_id)}
    pages = {path: letters_page(lottery, pool, seed_source, who) for path, who in files.items()}
    if args.by is not None:
        with writing(args.out):
            args.out.mkdir(parents=True, exist_ok=True)
    for path, data in pages.items():
        write_bytes(path, data)
        print(f"Wrote {counted(len(set(files[path])), 'letter')} to {path}.")
    print("Print single-sided. Give each patient only their own letter, before the seed is known.")


def require_html(path: Path) -> Path:
    """The path, if it names a web page. So it cannot be a lottery, a record or a pool."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} would hold a web page. Give it a name that ends in .html.")
    return path
