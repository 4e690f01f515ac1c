"""What a backup and a restore say that they did."""

from pathlib import Path

from kepfair import shell
from kepfair.lottery.occasion import moment
from kepfair.programme.backups import Restored, Summary


def backup_words(summary: Summary, folder: Path) -> str:
    return (
        f"Backed up {_contents(summary)} from {folder} to {summary.path}.\n"
        "The file holds patient data and is not encrypted. Keep it on another, encrypted disk."
    )


def restore_words(done: Restored, folder: Path) -> str:
    backup = done.backup
    lines = [f"Restored {_contents(backup)} to {folder}, as of {moment(backup.made_at)}."]
    if done.was_damaged:
        lines.append(f"The file that it replaced was damaged, and is kept as {done.replaced}.")
    elif done.replaced:
        undo = shell.join(["kepfair", "restore", str(done.replaced)])
        lines.append(f"The work that it replaced is kept. To go back to that, run: {undo}")
    if done.later_draws is None:
        lines.append("It is not known whether official draws were made since. Ask the team.")
    elif done.later_draws:
        lines.append(
            f"The backup lacks {_count(done.later_draws, 'official draw', 'official draws')} made "
            "since. Another draw on the same pool will count as a redraw."
        )
    if done.replaced:
        lines.append("Each programme's people and roles are also as they were then. Check them.")
    return "\n".join(lines)


def _contents(summary: Summary) -> str:
    workspaces = _count(summary.workspaces, "workspace", "workspaces")
    studies = _count(summary.studies, "study or simulation", "studies or simulations")
    return f"{workspaces} and {studies}" if summary.studies else workspaces


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
