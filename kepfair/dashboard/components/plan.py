"""A plan as cycles and chains, on the graph and as a list of who gives to whom."""

from collections.abc import Mapping, Sequence
from itertools import count

import streamlit as st

from kepfair.charts.layouts import plan_view
from kepfair.dashboard.components.groups import favoured
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import graph
from kepfair.lottery.solution import Solution
from kepfair.pool.blood import crossing_mark
from kepfair.pool.centres import Centres
from kepfair.pool.model import Pool, donors_of
from kepfair.pool.plan import Exchange, Plan
from kepfair.reports.centre_words import OPERATIONS, gift_ends, operations_words
from kepfair.reports.labels import plan_size
from kepfair.reports.number_words import percent

_LAST_DONOR = (
    "kepfair does not plan the gift of a chain's last donor. They may give to the deceased-donor "
    "waiting list, or stay on as a bridge donor and start a chain in the next round."
)


def plans_view(pool: Pool, solution: Solution) -> None:
    plans = {
        f"Plan {k}: probability {percent(probability)}, {plan_size(solution, plan)}": plan
        for k, (plan, probability) in enumerate(
            zip(solution.plans, solution.probabilities, strict=True), 1
        )
    }
    if (today := solution.current) is not None:
        plans[f"The current rule's plan, for comparison: {plan_size(solution, today)}"] = today
    chosen = st.selectbox("Plan to show", list(plans), filter_mode="contains")
    show_plan(pool, solution, plans[chosen])


def show_plan(
    pool: Pool,
    solution: Solution,
    plan: Plan,
    numbers: Sequence[int] = (),
    centres: Centres | None = None,
) -> None:
    """A drawn plan has its own `numbers` for its exchanges, names any `centres`, and is shown
    without scrolling."""
    if not plan.exchanges:
        say("This is the empty plan: if it is drawn, nobody receives a kidney.", "warning")
        return
    graph(
        pool,
        plan_view(pool, plan),
        favoured(solution),
        solution.unmatchable,
        solution.policy.members,
    )
    has_forecast = solution.policy.can_fail and plan in solution.every_plan  # A repair has none.
    ahead = solution.going_ahead(plan) if has_forecast else {}
    exchange_table(pool, plan.exchanges, ahead, numbers, centres)
    if joining := [name for name in solution.compatible_pairs if name in plan.patients]:
        title = "Compatible pairs in this plan, who do not count among its transplants:"
        say(", ".join(joining), "small", title)


def exchange_table(
    pool: Pool,
    exchanges: Sequence[Exchange],
    ahead: Mapping[str, float],
    numbers: Sequence[int],
    centres: Centres | None,
) -> None:
    chains = any(exchange.kind == "chain" for exchange in exchanges)
    table(
        [
            {
                "Exchange": f"{exchange.kind.title()}\N{NO-BREAK SPACE}{k}",
                "Who gives to whom": gifts(pool, exchange, centres, between=";\n"),
            }
            | (
                {"Operations at each centre": operations_words(exchange, centres)}
                if centres
                else {}
            )
            | ({"Chance of going ahead": _going_ahead(exchange, ahead)} if ahead else {})
            | ({"Last donor": _last_donor(pool, exchange)} if chains else {})
            for k, exchange in sorted(zip(numbers or count(1), exchanges, strict=False))
        ],
        whole=bool(numbers),
    )
    notes = [OPERATIONS] * bool(centres and exchanges) + [_LAST_DONOR] * chains
    if notes:
        st.caption(" ".join(notes))
    meanings("cycle", "chain", "altruist", "pra")


def gifts(
    pool: Pool, exchange: Exchange, centres: Centres | None = None, between: str = "; "
) -> str:
    steps = between.join(
        "donor {} → patient {}".format(*gift_ends(t, centres)) + crossing_mark(pool, t)
        for t in exchange.transplants
    )
    return f"altruistic {steps}" if exchange.kind == "chain" else steps


def _going_ahead(exchange: Exchange, chances: Mapping[str, float]) -> str:
    """In giving order, or once if it is the same for all."""
    shown = [percent(chances[transplant.patient]) for transplant in exchange.transplants]
    return shown[0] if len(set(shown)) == 1 else "; ".join(shown)


def _last_donor(pool: Pool, exchange: Exchange) -> str:
    donors = donors_of(pool, exchange.transplants[-1].patient)
    return " or ".join(donors) if exchange.kind == "chain" else "–"
