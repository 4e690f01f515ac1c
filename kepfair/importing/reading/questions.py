"""What a file leaves open, and only a person can settle."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from kepfair import shell
from kepfair.importing.reading.values import parse_number

Preview = tuple[tuple[str, ...], ...]  # rows of the file, under a row of headings
IGNORE = "ignore"


@dataclass(frozen=True)
class Quantity:
    """A number as an answer, and what it means."""

    meaning: str
    lowest: float
    highest: float
    whole: bool = False

    def allows(self, answer: str) -> bool:
        number = parse_number(answer)
        if number is None or (self.whole and number != int(number)):
            return False
        return self.lowest <= number <= self.highest


@dataclass(frozen=True)
class Remembered:
    """An answer in a profile. With `doubt`, a digest, it holds only for the same doubt."""

    key: str
    answer: str
    doubt: str = ""


@dataclass(frozen=True)
class Question:
    """`choices` says what each answer means. With an `assumed` answer, it need not be asked.

    A `lasting` question is about how such files are kept, so its answer holds for the next file
    whatever the rows. Any other holds while its `doubt` and its `evidence`, the cells that raised
    it, are the same. `formerly` is how kepfair 1.1 read the file, where it did not ask this.
    """

    key: str
    place: str
    doubt: str
    choices: Mapping[str, str] = field(default_factory=dict)
    preview: Preview = ()
    quantity: Quantity | None = None
    assumed: str | None = None
    lasting: bool = False
    formerly: str | None = None
    evidence: tuple[str, ...] = ()

    def remembered(self, answer: str) -> Remembered:
        text = "\n".join((self.doubt, *sorted(set(self.evidence))))
        digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]
        return Remembered(self.key, answer, "" if self.lasting else digest)

    def allows(self, answer: str) -> bool:
        return answer in self.choices or bool(self.quantity and self.quantity.allows(answer))

    def settled(self, answer: str) -> str:
        """The question and its answer, as a sentence."""
        meaning = (
            self.choices.get(answer) or f"{answer} ({self.quantity and self.quantity.meaning})"
        )
        return f"{self.place}: {self.doubt}. Answer: {meaning}."

    def flags(self) -> list[str]:
        """Each way to answer on the command line, with its meaning."""
        number = {"NUMBER": self.quantity.meaning} if self.quantity else {}
        answers = {**self.choices, **number}
        return [f"{answer_flag(self.key, answer)} ({words})" for answer, words in answers.items()]


def answer_flag(key: str, answer: str) -> str:
    return f"--answer {shell.quote(f'{key}={answer}')}"


def slug(text: str) -> str:
    """Text as part of a question's key: easy to type, and the same in any case or spacing."""
    return re.sub(r"[\W_]+", "-", text.casefold()).strip("-")[:30] or "x"
