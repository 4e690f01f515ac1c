"""What a column's heading means, in any case or spacing and under its usual synonyms."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Owner = Literal["donor", "patient"]

# Our names for the columns of the table of donors, and what each holds. A column with one of
# the main roles is no attribute. One with another role is, as it is part of the fingerprint.
MAIN_ROLES = {
    "donor": "Donor's id",
    "patient": "Patient's id (the donor's own patient)",
    "compatible_with": "Patients they can give to",
    "donor_blood_group": "Donor's blood group",
    "patient_blood_group": "Patient's blood group",
    "pra": "Patient's PRA",
}
ROLES = {
    **MAIN_ROLES,
    "pair": "One id for the pair",
    "compatible_donors": "Donors who can give to the patient",
    "score": "Score, in a list of compatibilities",
    "donor_hla": "Donor's HLA typing",
    "unacceptable_antigens": "Patient's unacceptable antigens",
    "status": "Whether they still take part",
    "incompatible_with": "Those ruled out",
    "acceptable_blood_groups": "Blood groups the patient accepts",
}
IDS = ("donor", "patient")
LISTED, DONORS_LISTED, PAIR, SCORE = "compatible_with", "compatible_donors", "pair", "score"
HLA, UNACCEPTABLE = "donor_hla", "unacceptable_antigens"
STATUS, RULED_OUT, ACCEPTABLE = "status", "incompatible_with", "acceptable_blood_groups"
NEVER_LISTED = "never_compatible_with"  # in our own downloads: what was ruled out by hand
ROLES_OF_SEVERAL = (HLA, UNACCEPTABLE, STATUS, RULED_OUT)  # each may have several columns
EITHER_BLOOD_GROUP = "blood_group"

_DONOR = r"(?:living|live|kidney)?donors?"
_PATIENT = r"(?:(?:paired|intended|own|linked)?(?:patient|recipient|recip|candidate)s?)"
_ID = r"(?:ids?|identifier|no|nr|num|number|code|ref|reference)"
_BLOOD = r"(?:(?:abo|ab0)(?:rh)?(?:blood)?(?:group|type)?|blood(?:group|grp|type)?(?:abo)?|bg)"
_PRA = r"(?:(?:c|v|calculated|virtual)?(?:pra|panelreactiveantibod(?:y|ies))|crf)"
# Draws made with release 1.0 are checked with these words. New ones go in _LATER_MEANINGS.
_FIRST_MEANINGS = {
    "donor": rf"{_DONOR}{_ID}?|id{_DONOR}",
    "patient": rf"{_PATIENT}{_ID}?|id{_PATIENT}|paired(?:with|to)",
    "compatible_with": rf"(?:compatible(?:with|to)?|compatibilit(?:y|ies)|matches|matching"
    rf"|can(?:give|donate)to){_PATIENT}?(?:ids?|list)?",
    "donor_blood_group": rf"(?:{_DONOR}|d){_BLOOD}|{_BLOOD}(?:of)?(?:{_DONOR}|d)",
    "patient_blood_group": rf"(?:{_PATIENT}|[pr]){_BLOOD}|{_BLOOD}(?:of)?(?:{_PATIENT}|[pr])",
    EITHER_BLOOD_GROUP: rf"{_BLOOD}[12]?",
    "pra": rf"{_PATIENT}?{_PRA}{_PATIENT}?(?:percent|percentage|pct|level|value|score|0100|01)?",
    SCORE: r"(?:match|compatibility)?(?:score|weight|points|utility)",
}
_PAIR = "(?:pair|couple|paar|pareja|coppia|koppel)s?"
_FIT = "(?:compatible(?:with|to)?|matching|matche[sd]|acceptable|suitable|possible|potential)"
_LATER_MEANINGS = {
    PAIR: rf"(?:kep|kpd|kpe)?(?:{_PAIR}{_ID}?|(?:family|case|dyad){_ID})|{_ID}{_PAIR}",
    DONORS_LISTED: rf"(?:{_FIT}(?:living|live)?donor(?:s|ids|list)|compatible(?:with)?donor{_ID}?)"
    rf"|(?:can)?(?:receives?|accepts?)(?:akidney)?from(?:{_DONOR}|{_PAIR})?|compatiblefrom",
    LISTED: rf"{_FIT}(?:patients|recipients|candidates|{_PAIR}(?:ids?)?)"
    rf"|(?:can)?(?:gives?|donates?)to{_PAIR}|{_DONOR}can(?:give|donate)to",
    ACCEPTABLE: rf"{_PATIENT}?(?:accept(?:able|ed|s)|allowed|permitted)(?:{_DONOR})?"
    rf"(?:{_BLOOD}|group)s?|(?:{_DONOR})?{_BLOOD}s?(?:accepted|acceptable|allowed)",
}
_NAME = {"donor": f"{_DONOR}name", "patient": f"{_PATIENT}name"}
_RECORD = rf"(?:(?:hosp|hospital|registry|study|record|nhs)?{_ID}|mrn)"
_LATER_NAMES = {
    "donor": rf"(?:paired|intended|own|linked|original|incompatible)donor{_ID}?"
    rf"|(?:kpd|kep)?{_DONOR}{_RECORD}",
    "patient": rf"(?:kpd|kep)?{_PATIENT}{_RECORD}",
    LISTED: "(?:also|only|exactly)compatiblewith",
}
# Before a heading such as "Min eGFR", this says that it is a limit on donors, so nothing is asked.
LIMIT_PREFIX = "patient's limit: "
_EXPLICIT = re.compile(r"(donor|patient) attribute: (.+)", re.DOTALL)
_DONOR_PREFIX = re.compile(r"(?i:donor)(?:['’]s)?(?:[\s_.:-]+|(?=[A-Z]))(.+)", re.DOTALL)
_OF_A_PATIENT = re.compile(
    "patient|recipient|candidate|centre|center|hospital|country|region|wait|dialysis|priority|urgen"
)
_LONGEST = 80


def squeezed(heading: str) -> str:
    """A heading's letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def without_remark(heading: str) -> str:
    """A heading up to its brackets."""
    return re.sub(r"[(\[].*", "", heading, flags=re.DOTALL)


@dataclass(frozen=True)
class Vocabulary:
    """The role that a heading names, and the id for which it can stand in if there is none."""

    meaning: Callable[[str], str | None]
    stand_in: Callable[[str], str | None]
    bare_id: str  # a heading that needs the one above it to make sense

    def is_subheading(self, cells: list[str]) -> bool:
        return any(re.fullmatch(self.bare_id, squeezed(cell)) for cell in cells)


def _matcher(*tables: dict[str, str], remarks: bool) -> Callable[[str], str | None]:
    """With `remarks`, a heading that has no role as a whole may have one before its brackets."""
    patterns = [(role, re.compile(words)) for table in tables for role, words in table.items()]

    @lru_cache(maxsize=4096)
    def role_of(heading: str) -> str | None:
        if remarks and len(heading) > _LONGEST:
            return None
        bare = [without_remark(heading)] if remarks else []
        texts = map(squeezed, (heading[:_LONGEST], *bare))
        return next((role for text in texts for role, p in patterns if p.fullmatch(text)), None)

    return role_of


FIRST_VOCABULARY = Vocabulary(
    _matcher(_FIRST_MEANINGS, remarks=True), _matcher(_NAME, remarks=False), f"{_ID}|name"
)
VOCABULARY = Vocabulary(
    _matcher(_FIRST_MEANINGS, _LATER_MEANINGS, remarks=True),
    _matcher(_NAME, _LATER_NAMES, remarks=False),
    f"{_RECORD}|name",
)
meaning = VOCABULARY.meaning


def is_explicit(heading: str) -> bool:
    """Whether a heading says that its column is an attribute, and nothing more."""
    return bool(_EXPLICIT.fullmatch(heading))


def is_bare_id(heading: str) -> bool:
    person = "(?:person|subject|participant|individual|registry|hospital|study|sample)"
    return bool(re.fullmatch(f"{person}?{_ID}|{person}|mrn|name", squeezed(heading)))


def is_like_pra(heading: str) -> bool:
    """PRA with a qualifier: of class II, at its peak, of today."""
    word = r"(?<![a-z])(?:[cv]-?)?(?:pra|crf)(?:i{1,2})?(?![a-z])"
    spaced = re.sub(r"(?<=[a-z]{2})(?=c?PRA)|(?<=PRA)(?=[A-Z][a-z])", " ", heading).casefold()
    return bool(re.search(f"{word}|panel.?reactive", spaced)) and "date" not in spaced


def attribute(heading: str) -> tuple[Owner | None, str]:
    """Whose attribute a further column is, if its heading says so, and the attribute's name."""
    heading = heading.removeprefix(LIMIT_PREFIX)
    if explicit := _EXPLICIT.fullmatch(heading):
        return "donor" if explicit[1] == "donor" else "patient", explicit[2]
    if prefixed := _DONOR_PREFIX.fullmatch(heading):
        return "donor", prefixed[1]
    name = squeezed(heading)
    if "donor" in name or is_altruist_flag(heading):
        return "donor", heading
    return "patient" if _OF_A_PATIENT.search(name) else None, heading


def is_total(label: str) -> bool:
    return bool(re.fullmatch(r"(?i)(grand |sub)?totals?:?|sum|average|mean|count", label))


def is_altruist_flag(heading: str) -> bool:
    return bool(re.fullmatch("(is)?(altruist(ic)?|ndd|nondirected)(donor)?", squeezed(heading)))
