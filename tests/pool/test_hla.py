"""Antigens in their usual spellings, and verdicts against a listing of what a donor could be."""

from itertools import product
from random import Random

import pytest

from kepfair import Donor, Patient
from kepfair.pool.hla.crossmatch import Typings
from kepfair.pool.hla.notation import UnknownAntigen, antigens_text, parse_antigens

SPELLINGS = {
    "A2": ["A2", "A02", "a2", "HLA-A2", "hla A 2", "A*02", "A*02:XX", "anti-A2", "A2, -", "A2 Ax"],
    "A*02:01": ["A*02:01", "HLA-A*02:01:01:02", "A*0201", "A0201", "A*02:01:01G", "A*02:01(A2)"],
    "A2 A24 B7 B44": [
        "A2,24 B7,44",
        "A: 2, 24; B: 7, 44",
        "B44(12)/B7/A24(A9)/A2",
        "A2+A24^B7+B44",
    ],
    "A*02:01 A*02:05": ["A*02:01/05", "A*02:01/02:05"],
    "Cw7": ["Cw7", "C7", "CW07", "C*07", "HLA-Cw*07"],
    "B62 Bw6": ["B62 Bw6", "Bw62 (Bw6)", "B62(15),BW6"],
    "DR15 DR51": ["DR15 DR51", "DRB1*15 DRB5*01:01", "DR15(2), DRw51", "DRB1 15, DRB5"],
    "DQ6": ["DQ6", "DQB1*06", "DQB6", "DQB1 06", "DQ06"],
    "DQA1*05 DPB1*04 DPB1*17": ["DQA1*05 DP4 DP17", "DQA5, DPw4, DPB1*17"],
    "A2403 DR103": ["A2403 DR103"],
}


@pytest.mark.parametrize("plain", SPELLINGS)
def test_spellings(plain):
    for text in (plain, *SPELLINGS[plain]):
        assert antigens_text(parse_antigens(text)) == plain, text


@pytest.mark.parametrize(
    "text",
    [
        "A5",
        "B6",
        "DR19",
        "DQ10",
        "A*99:01",
        "Cw13",
        "2",
        "A",
        "DQ A2",
        "A2 weak",
        "A2 (4500)",
        "A2.24",
    ],
)
def test_what_is_no_antigen_is_refused(text):
    with pytest.raises(UnknownAntigen):
        parse_antigens(text)


def outcome(typing, unacceptable, groups=("O", "A")):
    typings = Typings({"d": parse_antigens(typing)}, {"p": parse_antigens(unacceptable)})
    people = Donor("d", None, groups[0]), Patient("p", groups[1])
    assert typings.outcome(*people) == typings.crossmatch(*people).outcome
    return typings.outcome(*people)


@pytest.mark.parametrize(
    ("typing", "unacceptable", "expected"),
    [
        ("B*15:01 B7", "B62", "incompatible"),
        ("B*15:01 B7", "B15", "incompatible"),
        ("B*15:01 B7", "B63", "compatible"),
        ("B*15:03 B7", "B70", "incompatible"),
        ("B*15 B7", "B72", "undecided"),
        ("B*40:01", "B61", "compatible"),
        ("B*50:02", "B45", "incompatible"),
        ("B*15:999 B7", "B8", "undecided"),
        ("B*15:999 B7 A1", "A2", "compatible"),
        ("A*02:999", "A2", "incompatible"),
        ("A2", "A*02:01", "incompatible"),
        ("B72", "B*15", "incompatible"),
        ("A*24:09N A1", "A24", "compatible"),
        ("A2 ?", "A1", "undecided"),
        ("A9 A24 A2", "A23", "compatible"),
        ("DRB1*03:01", "DR17", "incompatible"),
        ("DRB1*03", "DR18", "undecided"),
        ("DRB1*01:01", "DR103", "compatible"),
        ("DQB1*03:02", "DQ7", "compatible"),
        ("B44 DR4", "Bw4", "undecided"),
        ("DR4 DR7", "DR53", "undecided"),
        ("DR1 DRB345*none", "DR53", "compatible"),
        ("DPB1*04:02", "DPB1*04:01", "compatible"),
        ("DP4", "DPB1*04:01", "undecided"),
        ("DPB1*04:01", "DP4", "incompatible"),
    ],
)
def test_alleles_and_loci_of_their_own(typing, unacceptable, expected):
    assert outcome(typing, unacceptable) == expected


# Written out apart from the data file: each of the finest antigens, with all that it counts as.
FINEST = [
    "A1; A2; A203 A2; A210 A2; A23 A9; A24 A9; A2403 A24 A9; A68 A28; A69 A28",
    "B8; B44 B12; B45 B12; B49 B21; B50 B21; B4005 B21; B60 B40; B61 B40; B71 B70; B72 B70",
    "Bw4; Bw6",
    "Cw7; Cw9 Cw3; Cw10 Cw3",
    "DR1; DR103 DR1; DR4; DR13 DR6; DR14 DR6; DR1404 DR14 DR6; DR17 DR3; DR18 DR3",
    "DR51; DR52; DR53",
    "DQ2; DQ5 DQ1; DQ6 DQ1; DQ7 DQ3; DQ8 DQ3; DQ9 DQ3",
]
LOCI = [[set(names.split()) for names in locus.split(";")] for locus in FINEST]
NAMES = [sorted(set().union(*locus)) for locus in LOCI]
GIVES_TO = {"O": "O A B AB", "A": "A AB", "B": "B AB", "AB": "AB"}


def truth(typing, unacceptable, groups):
    """Try every pair of antigens that the donor could have at each locus."""
    if groups[1] not in GIVES_TO[groups[0]].split():
        return "incompatible"
    verdicts = []
    for finest, typed in zip(LOCI, typing, strict=True):
        fits = [[one for one in finest if name in one] for name in typed] or [finest]
        hits = {any(one & unacceptable for one in world) for world in product(*fits)}
        # Where every split of a broad antigen is unacceptable, the donor is still to be typed.
        shown = any(set.intersection(*found) & unacceptable for found in fits) and typed
        verdicts.append("incompatible" if shown else "undecided" if True in hits else "compatible")
        assert not shown or hits == {True}
    return next(v for v in ("incompatible", "undecided", "compatible") if v in verdicts)


def test_verdicts_agree_with_a_listing_of_what_the_donor_could_be():
    random, seen = Random(12), set()
    for _ in range(4000):
        typing = [random.sample(names, random.choice([0, 1, 2, 2, 2])) for names in NAMES]
        unacceptable = {random.choice(random.choice(NAMES)) for _ in range(random.randint(0, 3))}
        groups = random.choice(["O", "O", "A", "B", "AB"]), random.choice(list(GIVES_TO))
        text = " ".join(name for typed in typing for name in typed)
        seen.add(expected := truth(typing, unacceptable, groups))
        assert outcome(text, " ".join(unacceptable), groups) == expected, (text, unacceptable)
    assert len(seen) == 3
