"""The circumstances of a draw that was made in a workspace."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Occasion:
    """Who drew and when, and whether the pool had been drawn on before. Times are in UTC.

    `number` counts the workspace's official draws on this pool, whichever lottery was sealed.
    `elsewhere` counts the earlier ones in its owner's other workspaces, even deleted ones.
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

    @property
    def redraw(self) -> bool:
        return self.official and self.number + self.elsewhere > 1

    @property
    def kind(self) -> str:
        if not self.official:
            return "Practice draw"
        return "Official REDRAW" if self.redraw else "Official draw"

    def __str__(self) -> str:
        by = f" by {self.made_by}" if self.made_by else ""
        text = f"{self.kind}, made{by} at {self.made_at}."
        if not self.official:
            text += " It decides nothing."
        if self.redraw:
            text += f" It is official draw {self.number + self.elsewhere} on this pool"
            text += f", counting {self.elsewhere} in other workspaces." if self.elsewhere else "."
        return text + (" It came from an imported workspace." if self.imported else "")
