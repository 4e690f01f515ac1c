"""The room for a lottery, as a table and in words."""

from kepfair.lottery.room import Room, Stage
from kepfair.pool.listing import counted
from kepfair.reports.policy_words import criterion_words


def room_rows(stages: tuple[Stage, ...]) -> list[dict[str, object]]:
    return [
        {
            "After": criterion_words(stage.criteria[-1])
            if stage.criteria
            else "the caps and rules",
            "Best value": "" if stage.best is None else f"{stage.best:.10g}",
            "Always matched": len(stage.certain),
            "Sometimes matched": len(stage.possible),
            "Never matched": len(stage.excluded),
        }
        for stage in stages
    ]


def room_words(room: Room) -> list[str]:
    """Where a lottery could act at no cost, and what a tolerance would open."""
    whole = room.stages[-1]
    if whole.possible:
        many = counted(len(whole.possible), "patient")
        words = [f"A lottery would matter to {many}, whom only some of this rule's plans match."]
        words += ["Drawing among those plans costs nothing on any criterion."] * bool(
            whole.criteria
        )
    else:
        words = [
            "Under this rule the same patients are always matched, so a lottery would change "
            "nothing.",
            *_last_room(room),
        ]
    if room.eased:
        eased = room.eased[-1]
        opened = len(eased.possible) - len(whole.possible)
        whom = counted(opened, "more patient") if opened > 0 else "no more patients"
        criterion = criterion_words(eased.criteria[-1])
        words.append(f"With the {criterion}, a lottery would matter to {whom}.")
    return words


def _last_room(room: Room) -> list[str]:
    for stage, following in reversed(list(zip(room.stages, room.stages[1:], strict=False))):
        if stage.possible:
            many = counted(len(stage.possible), "patient")
            cost = ", at no cost on the earlier criteria" * bool(stage.criteria)
            return [
                f"If a lottery took over from “{criterion_words(following.criteria[-1])}” "
                f"onwards, it would matter to {many}{cost}."
            ]
    return []
