"""Donors and recipients as the UK formats list them, and the pool that they make."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.pra import PraColumn, Scale
from kepfair.formats.reading.report import quoted
from kepfair.formats.reading.values import parse_number
from kepfair.pool.model import Donor, Patient

_BLOOD_GROUP_KEYS = ("bloodtype", "bloodgroup", "blood_group", "blood_type")
_PRA_KEYS = ("cpra", "pra")
_OWN_KEYS = {*_BLOOD_GROUP_KEYS, *_PRA_KEYS, "id", "altruistic"}

Match = tuple[str, str | float | None, str]  # recipient, score, place


@dataclass(frozen=True)
class Entry:
    """One person. `fields` holds their plain values, and `properties` their free ones."""

    id: str
    place: str
    fields: Mapping[str, str]
    properties: Mapping[str, str]
    sources: Sequence[str] = ()
    matches: Iterable[Match] = ()

    def field(self, *keys: str) -> str:
        return next((text for key, text in self.fields.items() if key.lower() in keys), "")

    @property
    def attributes(self) -> dict[str, str]:
        others = {
            "age" if key == "dage" else key: text
            for key, text in self.fields.items()
            if text and key.lower() not in _OWN_KEYS
        }
        return {**others, **self.properties}


def add_entries(
    draft: Draft, donors: Sequence[Entry], recipients: Sequence[Entry], scale: Scale
) -> None:
    report = draft.report
    pra = PraColumn(draft.name, [entry.field(*_PRA_KEYS) for entry in recipients], scale, report)
    for entry in recipients:
        if entry.id in draft.patients:
            report.problem(entry.place, "this recipient is listed twice", "List each once")
        group = draft.blood_group(entry.field(*_BLOOD_GROUP_KEYS), entry.place)
        percent = pra.read(entry.field(*_PRA_KEYS), entry.place)
        draft.add_patient(Patient(entry.id, group, percent, entry.attributes), entry.place)
    for entry in donors:
        group = draft.blood_group(entry.field(*_BLOOD_GROUP_KEYS), entry.place)
        donor = Donor(entry.id, _own_patient(entry, scale, draft), group, entry.attributes)
        draft.add_donor(donor, entry.place)
    for entry in donors:
        for recipient, score, place in entry.matches:
            if isinstance(score, str):
                text, score = score, parse_number(score)
                if text and score is None:
                    report.problem(place, f"{quoted(text)} is not a score", "Give a number")
            draft.add_arc(entry.id, recipient, score, place)


def _own_patient(entry: Entry, scale: Scale, draft: Draft) -> str | None:
    sources = list(dict.fromkeys(entry.sources))
    flag = entry.field("altruistic").lower()
    altruistic = flag in ("true", "1", "yes")
    if len(sources) > 1:
        draft.report.problem(
            entry.place,
            f"the donor is paired with {len(sources)} patients, {quoted(', '.join(sources))}",
            "A donor gives for one patient: keep one",
        )
    elif sources and altruistic:
        draft.report.problem(
            entry.place,
            f"the donor is marked altruistic, but is paired with patient {quoted(sources[0])}",
            "Remove the mark or the patient",
        )
    # Only the older formats, which give PRA as fractions, have the mark.
    elif not sources and not altruistic and (flag or scale == "fraction"):
        draft.report.warn(
            "Donors with no patient were read as altruists, though not marked so", entry.id
        )
    return sources[0] if sources else None
