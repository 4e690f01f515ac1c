"""HLA mismatches of six: the donor's antigens at A, B and DR that the patient lacks.

Antigens are matched as splits: A23 and A24 differ, and an unsplit A9 may be either.
"""

from functools import lru_cache
from typing import NamedTuple

from kepfair.pool.hla.nomenclature import Specificity, lineage
from kepfair.pool.hla.notation import UnknownAntigen, parse_antigens
from kepfair.pool.values import Kind

_LOCI = ("A", "B", "DR")
_CHROMOSOMES = 2


class Antigen(NamedTuple):
    """It is one of `candidates`. With none, it may be any antigen of its locus."""

    name: str
    candidates: frozenset[str]


Locus = frozenset[Antigen]
Typing = tuple[Locus, ...]


def few_enough(donor: Typing, patient: Typing, limit: float) -> bool | None:
    """Whether there are at most `limit` mismatches, or None if the typings cannot tell."""
    fewest = most = 0
    for certain, possible in map(_at_locus, donor, patient):
        fewest += certain
        most += possible
        if fewest > limit:
            return False
    return True if most <= limit else None


@lru_cache(maxsize=100_000)
def _at_locus(given: Locus, own: Locus) -> tuple[int, int]:
    if not given:
        return 0, _CHROMOSOMES
    unmatched = [one for one in given if one not in own or one.name.endswith("?")]
    certain = [one for one in unmatched if own and not any(_may_match(one, o) for o in own)]
    return len(certain), len(unmatched)


def _may_match(one: Antigen, other: Antigen) -> bool:
    pairs = [(a, b) for a in one.candidates for b in other.candidates]
    return not pairs or any(a in lineage(b) or b in lineage(a) for a, b in pairs)


def _typing(cell: str) -> Typing | None:
    try:
        items = parse_antigens(cell)
    except UnknownAntigen:
        return None
    # A null allele is known, and has no antigen.
    expressed = [item for item in items if item.antigens or not item.known]
    typing = tuple(_locus([item for item in expressed if item.locus == at]) for at in _LOCI)
    return typing if all(len(locus) <= _CHROMOSOMES for locus in typing) else None


def _locus(items: list[Specificity]) -> Locus:
    antigens = frozenset(map(_antigen, items))
    if len(antigens) <= _CHROMOSOMES:
        return antigens
    broads = {broad for antigen in antigens for broad in lineage(antigen.name)[1:]}
    return frozenset(a for a in antigens if a.name not in broads)  # A2 A9 A24 is A2 A24


def _antigen(item: Specificity) -> Antigen:
    candidates = frozenset(map(_split, (*item.antigens, *item.possible) if item.known else ()))
    return Antigen(min(candidates) if len(candidates) == 1 else item.name, candidates)


def _split(antigen: str) -> str:
    """An associated antigen, whose number has three or four digits, as its parent: A203 as A2."""
    return next(name for name in lineage(antigen) if not name[-3:].isdigit())


TYPING = Kind("an HLA typing of two antigens a locus at most, such as A1 A2 B8 DR4 DR17", _typing)
