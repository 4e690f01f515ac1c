"""What a limit on each plan's loss does to fairness, and who drops out under it."""

from dataclasses import replace

from kepfair.charts.comparison import loss_chart
from kepfair.dashboard.components.batch import solved
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart
from kepfair.dashboard.components.wording import lowest_chance
from kepfair.dashboard.session import Session
from kepfair.fairness.concepts import CONCEPTS
from kepfair.formats.number_words import number, signed, some
from kepfair.lottery.comparison import dropped_out
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution

_LIMITS = (0, 1, 2, 3, 5, 8)
_NUMBERS = ("Expected transplants", "Fairness", "Lowest chance", "Smallest plan")
_AGAINST = "Against the current rule"


def loss_view(session: Session, solution: Solution) -> None:
    policy = session.policy
    say(
        "A loss limit K keeps every plan within K planned transplants of the best. A patient who "
        "is in no such plan drops out, and has no chance."
    )
    if dropped := dropped_out(solution):
        say(", ".join(dropped), "warning", "These patients drop out under this policy:")
    if CONCEPTS[policy.concept].is_baseline:
        say("The baseline gives up nothing. Choose a fairness concept to see this chart.", "info")
        return
    limits = [*sorted({*_LIMITS, policy.max_loss or 0}), None]
    labels = {"No limit" if k is None else f"K = {k}": k for k in limits}
    tasks = {label: (session.pool, replace(policy, max_loss=k)) for label, k in labels.items()}
    found = solved(session, "losses", tasks, "Chart fairness against K")
    if len(found) > 1:
        chart(loss_chart({labels[k]: s for k, s in found.items()}, policy.concept), "losses")
        table([_row(label, lottery) for label, lottery in found.items()], (*_NUMBERS, _AGAINST))


def _row(label: str, solution: Solution) -> dict[str, object]:
    lowest, of_the_rest = lowest_chance(solution)
    figures = (
        number(solution.transplants, 2),
        number(solution.fairness),
        f"{lowest} ({of_the_rest})" if of_the_rest else lowest,
        measure(solution).fewest_transplants,
    )
    today = solution.current
    change = today and signed(solution.transplants - solution.transplants_under(today))
    return {
        "Limit": label + ("" if solution.status == "optimal" else " (not proven)"),
        **dict(zip(_NUMBERS, figures, strict=True)),
        **({_AGAINST: change} if change else {}),
        "Who drops out": some(dropped_out(solution)) or "Nobody",
    }
