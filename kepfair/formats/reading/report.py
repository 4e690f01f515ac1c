"""What a reader finds wrong or odd, gathered so that the user hears of it all at once."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from kepfair.errors import InputError
from kepfair.formats.reading import limits

EXAMPLES_SHOWN = 20


class Problem(NamedTuple):
    place: str
    fault: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.fault}. {self.remedy}."


class PoolFileError(InputError):
    """The files do not make a pool. `problems` says where, why and what to do."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"The pool has {len(self.problems):,} problems:", *map(str, self.problems)]
        return "\n  ".join(lines)


class Report:
    def __init__(self) -> None:
        self._problems: dict[Problem, None] = {}
        self._suspects: list[Problem] = []
        self._examples: dict[str, list[str]] = {}
        self._counts: Counter[str] = Counter()

    def problem(self, place: str, fault: str, remedy: str) -> None:
        """Note something that keeps the pool from loading, and read on."""
        self._problems[Problem(_printable(place), fault, remedy)] = None
        if len(self._problems) >= limits.MAX_PROBLEMS:
            self.stop(place, "reading stopped here", "Correct the problems above first")

    def suspect(self, place: str, fault: str, remedy: str) -> None:
        """Warn of a guess. If the pool then fails to load, list it as a possible cause."""
        self._suspects.append(Problem(place, fault, remedy))
        self.warn(f"{place}: {fault}. {remedy}")

    def stop(self, place: str, fault: str, remedy: str) -> NoReturn:
        """Note something that makes reading on pointless."""
        raise PoolFileError([*self._problems, Problem(place, fault, remedy), *self._suspects])

    def over_limit(self, place: str, limit: int, noun: str) -> NoReturn:
        self.stop(
            place,
            f"there are more than {limit:,} {noun}, which is the limit",
            "Check that it is the right file, or use a smaller pool",
        )

    def raise_problems(self) -> None:
        if self._problems:
            raise PoolFileError([*self._problems, *self._suspects])

    def warn(self, message: str, example: str = "") -> None:
        """Note what was done about something odd. Examples of one message are listed together."""
        examples = self._examples.setdefault(message, [])
        if example:
            self._counts[message] += 1
            if len(examples) < EXAMPLES_SHOWN:
                examples.append(_printable(example[:200]))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._worded(message) for message in self._examples)

    def _worded(self, message: str) -> str:
        examples = self._examples[message]
        if not examples:
            return f"{message}."
        more = self._counts[message] - len(examples)
        return f"{message}: {'; '.join(examples)}{f'; and {more:,} more' if more else ''}."


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)[1:-1]


def quoted(value: object) -> str:
    """A value from a file, made short and safe to print."""
    text = value if isinstance(value, str) else str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
