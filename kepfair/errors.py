"""The errors that kepfair raises. Each message is written for the person who will read it."""

OUT_OF_MEMORY = "The machine ran out of memory. Lower the caps or use a smaller pool."


class KepfairError(Exception):
    """This is the base of every error that kepfair raises on purpose.

    Attributes:
        exit_code: What the command line exits with after this kind of error.
    """

    exit_code = 1


class InputError(KepfairError):
    """A file or a setting cannot be used. The message says where, and what to do."""

    exit_code = 2


class StorageError(InputError):
    """The disk failed, and not the request, which may succeed once the disk is put right."""


class Conflict(InputError):
    """What an action touches has changed since its author looked, so nothing was saved."""


class RulesConflict(InputError):
    """The policy's rules cannot all hold in this pool.

    Attributes:
        rules: The rules that are in conflict, each in words.
        advice: A sentence on a change with which they would hold, if one is known.
    """

    def __init__(self, rules: tuple[str, ...], advice: str = "") -> None:
        super().__init__(rules)
        self.rules, self.advice = rules, advice

    def __str__(self) -> str:
        if len(self.rules) == 1:
            return f"This rule cannot hold in this pool: {self.rules[0]}. Ease or drop it."
        words = f"These rules cannot all hold: {'; '.join(self.rules)}. Ease or drop one of them."
        return f"{words} {self.advice}".rstrip()


class SolverError(KepfairError):
    """A solver failed on a problem that has an answer, or was stopped before it had any."""

    exit_code = 3


class StoppedEarly(SolverError):
    """A solve was cancelled, or ran out of time, before it had any lottery. Nothing failed."""


class WorkerDied(SolverError):
    """The process that was solving ended without an answer, which says nothing of the problem."""
