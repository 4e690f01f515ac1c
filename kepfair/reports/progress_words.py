"""Where a programme stands, in words."""

from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme.progress import Concern, Progress, Step
from kepfair.reports.number_words import number

STEP_NAMES = {
    Step.POOL: "Load the pool",
    Step.LOTTERY: "Find the lottery",
    Step.SEAL: "Seal the lottery",
    Step.DRAW: "Draw a plan",
    Step.RECORD: "Record what took place",
    Step.NEXT_ROUND: "Start the next round",
}
_TO_DO = {
    Step.POOL: "No patient takes part now. Add some, or bring back those who are on hold.",
    Step.LOTTERY: "Choose what fair means, and see what it costs and whom it helps.",
    Step.SEAL: "Check the lottery, and lock it so that nobody can change it before the draw.",
    Step.DRAW: "Announce the sealed lottery, and then enter the public numbers that pick one plan.",
    Step.RECORD: "Crossmatch, repair the plan if need be, and say which transplants went ahead.",
    Step.NEXT_ROUND: "Carry over those who still wait, and add the newcomers.",
}
_SO_FAR = {
    Step.POOL: "has no patients",
    Step.LOTTERY: "has its pool, and needs a lottery",
    Step.SEAL: "has a lottery, which is not sealed yet",
    Step.DRAW: "has a sealed lottery, and is waiting for its draw",
    Step.RECORD: "has a drawn plan, whose outcome is not recorded yet",
    Step.NEXT_ROUND: "is complete",
}
CONCERN_WORDS = {
    Concern.UNCONFIRMED_READING: "Nobody has confirmed that the pool's file was read correctly. "
    "That must be done before the lottery is sealed.",
    Concern.UNPROVEN_LOTTERY: "The search for the lottery ended before it was proven to be the "
    "best, so a better one may exist.",
    Concern.PATIENTS_LEFT_OUT: "The policy's settings leave no chance to at least one patient who "
    "could be matched. The Fair lottery page says who, and why.",
    Concern.WAITING_REQUEST: "A request to seal or to draw again is waiting for a second person's "
    "approval.",
    Concern.VOID_REQUEST: "A request can no longer be approved, because the programme has changed "
    "since it was made.",
    Concern.STALE_SEAL: "The sealed lottery no longer fits the pool or the rules. See what has "
    "changed before you draw.",
    Concern.SEAL_OF_OTHER_POLICY: "The sealed lottery is for another policy than the one now in "
    "use. The draw will use the sealed one.",
    Concern.BROKEN_PLAN: "The drawn plan includes a person or a transplant that is no longer "
    "available, so it needs a repair.",
    Concern.REDRAWN: "This round has had more than one official draw. The log gives the reason.",
}


def standing_words(progress: Progress) -> str:
    return f"Round {progress.round} {_SO_FAR[progress.next_step]}."


def step_rows(progress: Progress) -> list[dict[str, str]]:
    """What each step gave if it is done, and otherwise what it asks for."""
    done = _done(progress)
    return [
        {
            "Step": f"{step.value}. {STEP_NAMES[step]}",
            "Status": _status(step, progress.next_step),
            "Details": done.get(step, "") if step < progress.next_step else _TO_DO[step],
        }
        for step in Step
    ]


def _status(step: Step, next_step: Step) -> str:
    if step == next_step:
        return "→ Next"
    return "✓ Done" if step < next_step else "Later"


def _done(progress: Progress) -> dict[Step, str]:
    people = (
        f"{counted(progress.patients, 'patient')} and {counted(progress.altruists, 'altruist')}"
    )
    held = (
        f" Besides them, {progress.on_hold:,} {'is' if progress.on_hold == 1 else 'are'} on hold."
    )
    done = {Step.POOL: f"The pool now has {people}.{held if progress.on_hold else ''}"}
    if progress.transplants is not None:
        done[Step.LOTTERY] = f"It gives {number(progress.transplants, 2)} transplants on average."
    if progress.sealed_at:
        done[Step.SEAL] = f"It was sealed at {moment(progress.sealed_at)}."
    if progress.planned is not None:
        done[Step.DRAW] = f"The plan has {counted(progress.planned, 'transplant')}."
    if progress.took_place is not None:
        done[Step.RECORD] = f"{counted(progress.took_place, 'transplant')} took place."
    return done
