"""Whole tickets for a lottery's plans, and the rule that picks the winning one.

Published draws depend on every rule here, so none of them may ever change.
"""

import hashlib
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

ALGORITHM = "sha256-tickets-1"
TOTAL_TICKETS = 1_000_000_000


def allot_tickets(probabilities: Sequence[float]) -> tuple[int, ...]:
    """Share out the tickets by largest remainder, in exact arithmetic. Earlier plans win ties.

    A plan too unlikely to earn a ticket takes one from the plan that has most.
    """
    total = sum(map(Fraction, probabilities))
    shares = [Fraction(p) * TOTAL_TICKETS / total for p in probabilities]
    tickets = [int(share) for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda k: tickets[k] - shares[k])
    for k in by_remainder[: TOTAL_TICKETS - sum(tickets)]:
        tickets[k] += 1
    for k, share in enumerate(shares):
        if share and not tickets[k]:
            tickets[tickets.index(max(tickets))] -= 1
            tickets[k] = 1
    return tuple(tickets)


def fingerprint_of(lottery: bytes) -> str:
    """The SHA-256 of a lottery file, in lower-case hexadecimal."""
    return hashlib.sha256(lottery).hexdigest()


def winning_ticket(fingerprint: str, seed: str) -> int:
    digest = hashlib.sha256(f"{fingerprint}:{seed}".encode()).digest()
    return int.from_bytes(digest, "big") % TOTAL_TICKETS


def plan_holding(ticket: int, tickets: Sequence[int]) -> int:
    """The index of the plan with this ticket. Plans hold consecutive tickets from 0."""
    return bisect_right(list(accumulate(tickets)), ticket)


def tickets_held(plan: int, tickets: Sequence[int]) -> range:
    first = sum(tickets[:plan])
    return range(first, first + tickets[plan])


def tickets_of(is_chosen: Sequence[bool], tickets: Sequence[int]) -> list[range]:
    """The tickets of the chosen plans, in rising order and in as few runs as possible."""
    runs: list[range] = []
    for chosen, count, end in zip(is_chosen, tickets, accumulate(tickets), strict=True):
        if chosen and count:
            is_joined = runs and runs[-1].stop == end - count
            runs.append(range(runs.pop().start if is_joined else end - count, end))
    return runs
