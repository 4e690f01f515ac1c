"""What a limit on each plan's loss does to fairness, and who drops out under it."""

from dataclasses import replace

from kepfair.charts.comparison import loss_chart
from kepfair.dashboard.components.batch import solved
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart
from kepfair.dashboard.session import Session
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.comparison import Comparison, dropped_out
from kepfair.pool.listing import first_few
from kepfair.reports.comparison_words import counted_words, figures, parts_label
from kepfair.reports.number_words import signed

_LIMITS = (0, 1, 2, 3, 5, 8)


def loss_view(session: Session) -> None:
    policy = session.policy
    say(
        "The loss limit is the most planned transplants that any plan may give up. A lower limit "
        "protects against a poor draw, but a patient who is only in smaller plans has no chance."
    )
    if CONCEPTS[policy.concept].is_baseline:
        say("This policy gives up no transplants, so a loss limit changes nothing.", "info")
        return
    limits = [*sorted({*_LIMITS, policy.max_loss or 0}), None]
    labels = {"No limit" if k is None else f"At most {k}": k for k in limits}
    tasks = {label: (session.pool, replace(policy, max_loss=k)) for label, k in labels.items()}
    found = solved(session, "losses", tasks, "Compare loss limits")
    if len(found) > 1:
        comparison = Comparison(session.pool, found)
        chart(loss_chart(comparison, labels, policy.concept), "losses")
        rows = [_row(label, comparison) for label in found]
        table(rows, numbers=list(rows[0])[1:])
        say(counted_words(comparison), "small")
        for label, lottery in found.items():
            if dropped := dropped_out(lottery):
                say(first_few(dropped), "small", f"Left out with “{label}”:")


def _row(label: str, comparison: Comparison) -> dict[str, str]:
    outcome = comparison.outcomes[label]
    solution, today = outcome.lottery, outcome.lottery.current
    change = today and signed(solution.transplants - solution.transplants_under(today))
    causes = parts_label(solution.difference)
    return {
        "Loss limit": label.replace(" ", "\N{NO-BREAK SPACE}")
        + ("" if solution.status == "optimal" else " (not proven)"),
        **{figure.heading: figure.text(outcome) for figure in figures(comparison)},
        **({"Transplants against the current rule": f"{change} ({causes})"} if change else {}),
    }
