"""The flags for the centres or countries that share a pool."""

import argparse
from typing import Any

from kepfair.errors import InputError
from kepfair.fairness.member_settings import GUARANTEES


def add_member_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "centres or countries that share the pool (members)"
    ).add_argument
    repeated: dict[str, Any] = {"nargs": 2, "action": "append", "default": []}
    add("--members", metavar="COLUMN", help="the column with each person's centre or country")
    add(
        "--no-member-loses",
        choices=GUARANTEES,
        help="each one receives at least the transplants that it could have alone",
    )
    add(
        "--max-imbalance",
        type=int,
        metavar="K",
        help="in every plan, the kidneys that each one gives and receives differ by at most K",
    )
    add(
        "--balance",
        **repeated,
        metavar=("MEMBER", "N"),
        help="its kidneys given minus received in earlier rounds, which count towards that limit",
    )
    add("--capacity", **repeated, metavar=("MEMBER", "N"), help="it receives at most N in a plan")
    add("--barred", **repeated, metavar="MEMBER", help="no kidney passes between these two")


def member_fields(args: argparse.Namespace) -> dict[str, Any]:
    """The policy's fields that these flags give."""
    return {
        "members": args.members,
        "no_member_loses": args.no_member_loses,
        "max_imbalance": args.max_imbalance,
        "balances": [_numbered("--balance", *words) for words in args.balance],
        "capacities": [_numbered("--capacity", *words) for words in args.capacity],
        "barred": args.barred,
    }


def _numbered(flag: str, member: str, number: str) -> tuple[str, int]:
    try:
        return member, int(number)
    except ValueError:
        raise InputError(f"{flag} {member} ends in {number!r}. Give a whole number.") from None
