"""What was announced before a draw, to compare with its record."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from kepfair.errors import InputError
from kepfair.records.draw_record import Draw, seed_problem


@dataclass(frozen=True)
class Announcement:
    """An announcement is what an auditor knows of a draw from public sources.

    Attributes:
        fingerprint: The lottery's, as it was announced. Spaces and capitals in it do not count.
        seed: Exactly as the announced source gave it.

    Raises:
        InputError: The fingerprint is not whole, or the seed is not usable text.
    """

    fingerprint: str | None = None
    seed: str | None = None

    def __post_init__(self) -> None:
        if self.fingerprint is not None:
            digits = "".join(str(self.fingerprint).split()).lower()
            if not re.fullmatch("[0-9a-f]{64}", digits):
                raise InputError(
                    "The announced fingerprint must have 64 characters, each from 0 to 9 or a to "
                    f"f, and this one has {len(digits)} characters. Copy all of it, and nothing "
                    "else."
                )
            object.__setattr__(self, "fingerprint", digits)
        if self.seed is not None and (problem := seed_problem(self.seed)):
            raise InputError(f"{problem} Give the seed that the announced source produced.")

    def differences(self, drawn: Draw) -> Iterator[str]:
        if self.fingerprint not in (None, drawn.fingerprint):
            yield (
                f"The announced fingerprint is {self.fingerprint}, and the record has "
                f"{drawn.fingerprint}. The draw was made from another lottery."
            )
        if self.seed is not None and self.seed != drawn.seed:
            yield f"The announced seed is “{self.seed}”, and the record has “{drawn.seed}”."
            if _loosely(self.seed) == _loosely(drawn.seed):
                yield (
                    "The two seeds differ only in spaces, capitals or how an accent is encoded, "
                    f"but each of those changes the draw: {self.seed!a} against {drawn.seed!a}."
                )

    def checked(self) -> Iterator[str]:
        """What holds once there are no differences."""
        if self.fingerprint:
            yield "The record's fingerprint is the one that you gave as announced."
        if self.seed:
            yield "The record's seed is the one that you gave as announced."

    def unchecked(self) -> Iterator[str]:
        if not self.fingerprint:
            yield "That this fingerprint is the one that was announced. Give that one to compare."
        if not self.seed:
            yield "That the seed came from the announced source. Give its seed to compare."
        yield "That the fingerprint was announced before the seed was known."


def _loosely(seed: str) -> str:
    return "".join(unicodedata.normalize("NFKC", seed).casefold().split())
