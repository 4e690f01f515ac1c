"""The circumstances of a draw that was made in a workspace."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Occasion:
    """Who drew and when, and whether the pool had been drawn on before. Times are in UTC.

    `number` counts the workspace's official draws on this pool, whichever lottery was sealed.
    `elsewhere` counts the earlier ones in its owner's other workspaces, even deleted ones.
    `reason` says why a redraw was made.
    """

    official: bool
    pool_fingerprint: str
    made_by: str
    made_at: str
    number: int = 0
    elsewhere: int = 0
    sealed_at: str = ""
    seed_source: str = ""
    imported: bool = False
    reason: str = ""

    @property
    def redraw(self) -> bool:
        return self.official and self.number + self.elsewhere > 1

    @property
    def kind(self) -> str:
        if not self.official:
            return "Practice draw"
        return "Official REDRAW" if self.redraw else "Official draw"

    def __str__(self) -> str:
        text = f"{self.kind}, {made_words(self.made_by, self.made_at)}."
        if not self.official:
            text += " It decides nothing."
        if self.redraw:
            text += f" It is official draw {self.number + self.elsewhere} on this pool"
            text += f", counting {self.elsewhere} in other workspaces." if self.elsewhere else "."
        if self.reason:
            text += f" The reason given: “{self.reason}”"
        return text + (" It came from an imported workspace." if self.imported else "")


def moment(stamp: str) -> str:
    """A stored time, to the minute."""
    return f"{stamp[:16].replace('T', ' ')} UTC"


def made_words(by: str, at: str) -> str:
    return f"made{f' by {by}' if by else ''} at {moment(at)}"
