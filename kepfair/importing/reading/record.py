"""How a pool was read: the answers given, who and what was left out, and the typings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from kepfair import shell
from kepfair.importing.reading.questions import answer_flag
from kepfair.pool.hla.crossmatch import Typings
from kepfair.pool.model import Pool, Transplant

ADD, NARROW = "add", "narrow"  # what a list does to the compatibilities that typings give
PROFILE_FILE = "reading.json"


@dataclass(frozen=True)
class ReadingOptions:
    """All that the user said about the files. With the files, it gives the same pool again.

    `profile` is the text of a reading profile.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    answers: Mapping[str, str] = field(default_factory=dict)
    # The keys of saved simulations hold this class's repr, as it was before there were profiles.
    profile: str | None = field(default=None, repr=False)

    def flags(self) -> list[str]:
        if self.profile:
            return [f"--reading {PROFILE_FILE}"]
        columns = [("column", f"{role}={name}") for role, name in self.columns.items()]
        named = [("sheet", self.sheet), ("encoding", self.encoding), *columns]
        flags = [f"--{flag} {shell.quote(value)}" for flag, value in named if value]
        return flags + [answer_flag(key, answer) for key, answer in self.answers.items()]


@dataclass(frozen=True)
class LeftOut:
    noun: str
    id: str
    reason: str

    def __str__(self) -> str:
        return f"{self.noun} {self.id} ({self.reason})"


@dataclass(frozen=True)
class ReadingRecord:
    """`ruled_out` has, for each reason, the patients to whom each donor may not give.

    `settled` words each answer. `from_typings` says that the typings gave the compatibilities,
    which the `listed` ones then `ADD` to or `NARROW`, as `list_use` says. Otherwise `listed` has
    just those that a patient's limits keep out of the pool. `profile` is the text of the profile
    that repeats this reading.
    """

    options: ReadingOptions = field(default_factory=ReadingOptions)
    settled: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    ruled_out: Mapping[str, Mapping[str, list[str]]] = field(default_factory=dict)
    typings: Typings | None = None
    from_typings: bool = False
    listed: tuple[Transplant, ...] = ()
    list_use: str = ""
    profile: str = ""

    def typings_for(self, donor: str, patient: str) -> Typings | None:
        """The typings, if they cover these two. A later round may bring people without any."""
        known = self.typings
        return known if known and donor in known.donors and patient in known.patients else None

    @cached_property
    def listed_arcs(self) -> set[tuple[str, str]]:
        return {(t.donor, t.patient) for t in self.listed}


def carried_record(pool: Pool, *records: ReadingRecord) -> ReadingRecord:
    """The record for a later round's pool, from those of its sources. The last one counts most."""
    typings = [record.typings for record in records if record.typings]
    donors = {
        name: t.donors[name] for t in typings for name in t.donors if name in pool.donor_by_id
    }
    patients = {p: t.patients[p] for t in typings for p in t.patients if p in pool.patient_by_id}
    ruled_out: dict[str, dict[str, list[str]]] = {}
    for reason, arcs in (item for record in records for item in record.ruled_out.items()):
        for donor in arcs.keys() & pool.donor_by_id.keys():
            staying = (patient for patient in arcs[donor] if patient in pool.patient_by_id)
            ruled_out.setdefault(reason, {}).setdefault(donor, []).extend(staying)
    listed = {
        (t.donor, t.patient): t
        for record in records
        for t in record.listed
        if t.donor in pool.donor_by_id and t.patient in pool.patient_by_id
    }
    uses = {record.list_use for record in records}
    return replace(
        records[-1] if records else ReadingRecord(),
        left_out=(),
        profile=records[-1].profile if records and all(r.profile for r in records) else "",
        ruled_out=ruled_out,
        typings=Typings(donors, patients) if typings else None,
        from_typings=any(record.from_typings for record in records),
        listed=tuple(listed.values()),
        list_use=uses.pop() if len(uses) == 1 else "",
    )
