"""Antigens and alleles as laboratories write them: A2, A02, HLA-A2, A*02:01, A2,24 and A24(9)."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from kepfair.errors import InputError
from kepfair.pool.hla.nomenclature import (
    DR345,
    LOCI,
    Specificity,
    allele,
    allele_group,
    antigen,
    lineage,
)
from kepfair.pool.model import id_order

# Typed for DRB3, DRB4 and DRB5, and found to have none. Only this locus can be absent.
NO_DR345 = Specificity("DRB345*none", DR345)

_LOCUS_OF_GENE = {
    "A": "A",
    "AW": "A",
    "B": "B",
    "BW": "Bw",
    "C": "Cw",
    "CW": "Cw",
    "DR": "DR",
    "DRW": "DR",
    "DRB1": "DR",
    "DRB345": "DR",
    "DQ": "DQ",
    "DQW": "DQ",
    "DQB": "DQ",
    "DQB1": "DQ",
    "DQA": "DQA1",
    "DQA1": "DQA1",
    "DP": "DPB1",
    "DPW": "DPB1",
    "DPB": "DPB1",
    "DPB1": "DPB1",
    "DPA": "DPA1",
    "DPA1": "DPA1",
}
_ANTIGEN_OF_GENE = {"DRB3": 52, "DRB4": 53, "DRB5": 51}
GENES = (*_LOCUS_OF_GENE, *_ANTIGEN_OF_GENE)

_ITEM = re.compile(
    r"(?P<gene>(?:DRB345|DRB[1345]|D[QP][AB]1)(?![0-9]{1,3}$)|D[QP][AB]|D[RQP]W?|[ABC]W?)?"
    r"(?P<mark>[-_:*]*)"
    r"(?:(?P<first>[0-9]{1,8})(?::(?P<second>[0-9]{1,4}|[A-Z]{2,5}))?(?::[0-9]{1,3}){0,2}"
    r"(?P<suffix>[NLSQGP]?)|(?P<unknown>\?))?"
)
_PREFIX = re.compile(r"\b(?:ANTI[-_ ]?)?HLA[-_ ]?|\bANTI[-_ ]?")
_PIECE = re.compile(r"[()]|[^\s,;/+|^&~()\[\]'\"]+")
_SECOND_FIELDS = re.compile(r"([0-9]+):[0-9]+(?:/[0-9]+(?![0-9:]))+")  # 02:01/05 is 02:01 or 02:05
_NO_SECOND_ANTIGEN = re.compile(r"(?:[ABC]W?|D[RQP])?(?:-+|X)|BLANK|AND")


class UnknownAntigen(InputError):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        return f"{self.text!r} is not a known HLA antigen or allele."


@lru_cache(maxsize=4096)
def parse_antigens(text: str, gene: str = "") -> tuple[Specificity, ...]:
    """The items of a list. A bare number is of the gene before it, or else of `gene`."""
    found: list[Specificity] = []
    outside: Specificity | None = None  # the item that open brackets follow
    lone_gene = ""
    for piece in _pieces(text):
        if piece in "()":
            outside = found[-1] if piece == "(" and found else None
        elif piece == NO_DR345.name.upper():
            found.append(NO_DR345)
        elif _NO_SECOND_ANTIGEN.fullmatch(piece):
            lone_gene = ""
        elif not (parts := _ITEM.fullmatch(piece)) or (lone_gene and parts["gene"]):
            raise UnknownAntigen(lone_gene or piece)
        else:
            gene = parts["gene"] or gene
            has_value = parts["first"] or parts["unknown"] or gene in _ANTIGEN_OF_GENE
            lone_gene = "" if has_value else piece
            if has_value and not _is_broad_of(item := _item(gene, parts), outside):
                found.append(item)
    if lone_gene:
        raise UnknownAntigen(lone_gene)
    return tuple(found)


def antigens_text(items: Iterable[Specificity]) -> str:
    """One spelling and one order, which `parse_antigens` reads back."""
    ordered = sorted(set(items), key=lambda item: (LOCI.index(item.locus), id_order(item.name)))
    return " ".join(item.name for item in ordered)


def _pieces(text: str) -> list[str]:
    text = _PREFIX.sub("", re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text)).upper())
    text = _SECOND_FIELDS.sub(lambda run: run[0].replace("/", f"/{run[1]}:"), text)
    return [piece.rstrip(".") or piece for piece in _PIECE.findall(text)]


def _is_broad_of(item: Specificity, outside: Specificity | None) -> bool:
    """In A24(9) and A*02:01(A2), the brackets name no second antigen."""
    return outside is not None and any(item.name in lineage(own) for own in outside.antigens)


def _item(gene: str, parts: re.Match[str]) -> Specificity:
    if gene in _ANTIGEN_OF_GENE:
        null = parts["suffix"] == "N"
        found = NO_DR345 if null else antigen("DR", _ANTIGEN_OF_GENE[gene])
    elif not gene:
        found = None
    elif parts["unknown"]:
        found = Specificity(f"{_LOCUS_OF_GENE[gene]}?", _LOCUS_OF_GENE[gene], known=False)
    else:
        found = _numbered(gene, parts)
    if found is None or (gene == "DRB345" and found.locus != DR345):
        raise UnknownAntigen(parts[0] if parts["gene"] else f"{gene}{parts[0]}")
    return found


def _numbered(gene: str, parts: re.Match[str]) -> Specificity | None:
    locus, first, second = _LOCUS_OF_GENE[gene], parts["first"], parts["second"] or ""
    starred, null = "*" in parts["mark"], parts["suffix"] == "N"
    if locus == "Bw" and first.lstrip("0") not in ("4", "6"):
        locus = "B"  # B62 was once Bw62
    if second.isdigit():
        return allele(locus, int(first), int(second), null=null)
    if parts["suffix"] and len(first) < 4:
        return None
    if len(first) >= 4 and not second:  # an allele as written before 2010, or an antigen like A2403
        associated = not starred and locus != "DPB1" and first[0] != "0"
        named = antigen(locus, int(first)) if associated else None
        return named or allele(locus, int(first[:2]), int(first[2:4]), null=null)
    group = allele_group(locus, int(first)) if starred or second else None
    return group or antigen(locus, int(first))
