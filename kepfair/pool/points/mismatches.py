"""HLA mismatches of six: the donor's antigens at A, B and DR that the patient lacks."""

import re

from kepfair.pool.points.values import Kind

Typing = tuple[frozenset[str], ...]
_LOCI = ("A", "B", "DR")
_ANTIGEN = re.compile(r"(A|BW?|CW?|D[RQP])0*([0-9]+)")


def few_enough(donor: Typing, patient: Typing, limit: float) -> bool | None:
    """Whether there are at most `limit` mismatches, or None if the typings cannot tell."""
    fewest = most = 0
    for certain, possible in map(_at_locus, donor, patient):
        fewest += certain
        most += possible
        if fewest > limit:
            return False
    return True if most <= limit else None


def _at_locus(given: frozenset[str], own: frozenset[str]) -> tuple[int, int]:
    unmatched = len(given - own)
    return unmatched if own else 0, unmatched if given else 2


def _typing(cell: str) -> Typing | None:
    items = [_ANTIGEN.fullmatch(item) for item in re.findall(r"[^\s,;]+", cell.upper())]
    if not all(items):
        return None
    named = {(i[1], i[2]) for i in items if i and i[0] not in ("DR51", "DR52", "DR53")}
    return tuple(frozenset(number for at, number in named if at == locus) for locus in _LOCI)


TYPING = Kind("an HLA typing, such as A1 A2 B8 B44 DR4 DR17", _typing)
