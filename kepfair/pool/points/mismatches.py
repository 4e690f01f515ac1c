"""HLA mismatches of six: the donor's antigens at A, B and DR that the patient lacks."""

import re

from kepfair.pool.points.values import Kind

Typing = tuple[frozenset[str], ...]
_LOCI = ("A", "B", "DR")
_ANTIGEN = re.compile(r"(A|BW?|CW?|D[RQP])0*([0-9]+)")


def mismatch_range(donor: Typing, patient: Typing) -> tuple[int, int]:
    """The fewest and the most mismatches that two typings allow."""
    loci = list(zip(donor, patient, strict=True))
    fewest = sum(len(given - own) for given, own in loci if own)
    return fewest, sum(len(given - own) if given else 2 for given, own in loci)


def _typing(cell: str) -> Typing | None:
    items = [_ANTIGEN.fullmatch(item) for item in re.findall(r"[^\s,;]+", cell.upper())]
    if not all(items):
        return None
    named = {(i[1], i[2]) for i in items if i and i[0] not in ("DR51", "DR52", "DR53")}
    return tuple(frozenset(number for at, number in named if at == locus) for locus in _LOCI)


TYPING = Kind("an HLA typing, such as A1 A2 B8 B44 DR4 DR17", _typing)
