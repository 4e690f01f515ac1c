"""How a pool was read: the answers given, who and what was left out, and the typings."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field

from kepfair.formats.reading.questions import answer_flag
from kepfair.pool.hla.crossmatch import Typings


@dataclass(frozen=True)
class ReadingOptions:
    """All that the user said about the files. With the files, it gives the same pool again."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    answers: Mapping[str, str] = field(default_factory=dict)

    def flags(self) -> list[str]:
        columns = [("column", f"{role}={name}") for role, name in self.columns.items()]
        named = [("sheet", self.sheet), ("encoding", self.encoding), *columns]
        flags = [f"--{flag} {shlex.quote(value)}" for flag, value in named if value]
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

    `settled` words each answer. `from_typings` says that the typings gave the compatibilities.
    """

    options: ReadingOptions = field(default_factory=ReadingOptions)
    settled: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    ruled_out: Mapping[str, Mapping[str, list[str]]] = field(default_factory=dict)
    typings: Typings | None = None
    from_typings: bool = False
