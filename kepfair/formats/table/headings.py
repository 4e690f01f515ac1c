"""What a column's heading means, in any case or spacing and under its usual synonyms."""

import re
import unicodedata
from typing import Literal

Owner = Literal["donor", "patient"]

# Our names for the columns of the table of donors, and what each holds.
ROLES = {
    "donor": "Donor's id",
    "patient": "Their own patient's id",
    "compatible_with": "Patients they can give to",
    "donor_blood_group": "Donor's blood group",
    "patient_blood_group": "Patient's blood group",
    "pra": "Patient's PRA",
}
EITHER_BLOOD_GROUP = "blood_group"
SCORE = "score"

_DONOR = r"(?:living|live|kidney)?donors?"
_PATIENT = r"(?:(?:paired|intended|own|linked)?(?:patient|recipient|recip|candidate)s?)"
_ID = r"(?:ids?|identifier|no|nr|num|number|code|ref|reference)"
_BLOOD = r"(?:(?:abo|ab0)(?:rh)?(?:blood)?(?:group|type)?|blood(?:group|grp|type)?(?:abo)?|bg)"
_PRA = r"(?:(?:c|v|calculated|virtual)?(?:pra|panelreactiveantibod(?:y|ies))|crf)"
_MEANINGS = {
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
_MEANING = re.compile("|".join(f"(?P<{role}>{words})" for role, words in _MEANINGS.items()))
_NAME = re.compile(rf"(?P<donor>{_DONOR})name|(?P<patient>{_PATIENT})name")
_EXPLICIT = re.compile(r"(donor|patient) attribute: (.+)", re.DOTALL)
_DONOR_PREFIX = re.compile(r"(?i:donor)(?:['’]s)?(?:[\s_.:-]+|(?=[A-Z]))(.+)", re.DOTALL)
_OF_A_PATIENT = re.compile(
    "patient|recipient|candidate|centre|center|hospital|country|region|wait|dialysis|priority|urgen"
)
_LONGEST = 80


def squeezed(heading: str) -> str:
    """A heading's letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def meaning(heading: str) -> str | None:
    """The role that a heading names, if any. A remark in brackets may follow it."""
    if not heading or len(heading) > _LONGEST:
        return None
    for text in (heading, re.sub(r"[(\[].*", "", heading, flags=re.DOTALL)):
        if found := _MEANING.fullmatch(squeezed(text)):
            return found.lastgroup
    return None


def named_person(heading: str) -> str | None:
    """Whose name a column holds. It stands in for an id where there is none."""
    found = _NAME.fullmatch(squeezed(heading[:_LONGEST]))
    return found.lastgroup if found else None


def attribute(heading: str) -> tuple[Owner | None, str]:
    """Whose attribute a further column is, if its heading says so, and the attribute's name."""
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


def attribute_heading(owner: Owner, name: str) -> str:
    """A heading that reads back as this attribute of this owner."""
    heading = name if owner == "patient" else f"donor_{name}"
    read_owner, read_name = attribute(heading)
    has_role = meaning(heading) not in (None, SCORE)
    if not has_role and (read_owner or "patient", read_name) == (owner, name):
        return heading
    return f"{owner} attribute: {name}"


def is_subheading(cells: list[str]) -> bool:
    """Whether a row has headings, such as a bare "ID", that need the row above to make sense."""
    return any(re.fullmatch(f"{_ID}|name", squeezed(cell)) for cell in cells)
