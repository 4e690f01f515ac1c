"""Several lotteries: what each gives, who gains and loses between two, and the ways out."""

import math
from collections.abc import Mapping
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.charts.chances import change_chart
from kepfair.charts.comparison import patient_chart, transplants_chart
from kepfair.dashboard.components.batch import Batch
from kepfair.dashboard.components.current import with_comparator
from kepfair.dashboard.components.grouping import chosen_column
from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.patients import patient_facts
from kepfair.dashboard.components.prospects import choose_patient, patient_prospects
from kepfair.dashboard.components.scenarios import scenario_notes
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart, download, tabs
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.answer import answer_view, promise_view
from kepfair.dashboard.views.compare.board import as_shown, board_view, first_rows
from kepfair.dashboard.views.compare.brief import brief_view
from kepfair.dashboard.views.compare.by_group import by_group_view
from kepfair.dashboard.views.compare.counting import counted_alike, same_patients
from kepfair.dashboard.views.compare.options import Option, comparator_option
from kepfair.dashboard.views.compare.paper import paper_view
from kepfair.dashboard.views.compare.solves import by_row, tasks_of, with_rows_failed
from kepfair.dashboard.views.compare.tables import Lotteries, comparison_bytes
from kepfair.lottery.comparison import (
    Comparison,
    best_informed,
    chance_changes,
    with_best_baseline,
    with_zeros,
)
from kepfair.pool.listing import counted
from kepfair.programme.roles import Permission
from kepfair.reports.labels import chance_words, row_label
from kepfair.reports.number_words import percent, points


def compare_view(
    session: Session, options: Mapping[str, Option], batch: Batch, top: DeltaGenerator
) -> None:
    """The answer goes in `top`, once every policy that it chooses among has been tried."""
    rows = comparator_option(session.pool, session.policy) | dict(options)
    batch = with_rows_failed(options, batch)
    as_solved = _after_comparator(options, by_row(options, batch.lotteries))
    tried = {*as_solved, *batch.failed}
    is_complete = all(k in tried or o.further or o.scenario for k, o in options.items())
    if not is_complete:
        with top:
            promise_view(batch.is_running)
    if len(as_solved) < 2:
        if batch.coming:
            first_rows(session.pool, rows, as_solved, batch.coming)
        else:
            batch.report()
        return
    notices, middle = st.container(), st.container()
    below = st.container(horizontal=True, vertical_alignment="bottom")
    with notices:
        alike = counted_alike(session.policy, tasks_of(options), batch.results, below)
        alike, withheld = same_patients(session.pool, session.policy, by_row(options, alike))
    batch = replace(batch, failed={**batch.failed, **withheld})
    as_solved = {label: one for label, one in as_solved.items() if label not in withheld}
    twins = {label: row_label(session.policy) for label in alike if options[label].scenario}
    comparison = Comparison(session.pool, _after_comparator(options, alike), twins)
    with top:
        if not comparison.patients:
            say("No exchange is possible. Try allowing longer cycles or chains.", "info")
        elif is_complete:
            answer_view(session, rows, comparison)
    views = {
        "Outcomes": lambda: _outcomes(session, rows, comparison, batch),
        "Who gains and loses": lambda: _gains(rows, comparison, row_label(session.policy)),
        "By group": lambda: by_group_view(session, rows, as_shown(rows, comparison)),
        "One patient": lambda: _patient(session, rows, as_shown(rows, comparison)),
        "Brief for a board": lambda: brief_view(session, rows, comparison),
        "Measures for researchers": lambda: paper_view(as_solved, comparison),
    }
    with middle:
        tabs("compare tabs", views)
    with below:
        _export(session, rows, comparison, as_solved, batch)
    _next_step(session)


def _export(
    session: Session,
    options: Mapping[str, Option],
    comparison: Comparison,
    as_solved: Lotteries,
    batch: Batch,
) -> None:
    names = {label: option.name for label, option in options.items()}
    pool_name, notes = session.programme.name, scenario_notes(session)
    refusals = {names[label]: str(error) for label, error in batch.failed.items()}
    solved = {names[label]: lottery for label, lottery in as_solved.items()}
    named, column = comparison.renamed(names), chosen_column(session)
    download(
        "Export to Excel",
        "comparison.xlsx",
        lambda: comparison_bytes(named, solved, pool_name, notes, refusals, column),
        needs=Permission.SEE_IDS,
    )


def _next_step(session: Session) -> None:
    say("Under Outcomes, press “Use this policy” for the one that you prefer.", title="Next.")
    with st.container(horizontal=True):
        link(session, "Draw", "Draw a plan with the policy in use")
        link(session, "Over time", "Or first simulate it over some years")


def _after_comparator(options: Mapping[str, Option], found: Lotteries) -> Lotteries:
    """The comparator, and then the rows in their order. Without a comparator there are no rows.

    A preset's lottery outlives a change of the shared settings. It still holds the current rule's
    plan, but its baseline is its own.
    """
    found = {label: found[label] for label in options if label in found}
    shared = with_best_baseline({k: s for k, s in found.items() if not options[k].has_own_settings})
    if shared:
        return with_comparator({**found, **shared}, best_informed(shared.values()))
    presets = (s for k, s in found.items() if not options[k].scenario and s.current is not None)
    source = next(presets, None)
    return with_comparator(found, source) if source else {}


def _outcomes(
    session: Session, options: Mapping[str, Option], comparison: Comparison, batch: Batch
) -> None:
    board_view(session, options, comparison, batch)
    if comparison.patients:
        with st.expander("How much the number of transplants depends on the draw"):
            st.caption("Each mark is the average. Its line runs from the worst plan to the best.")
            chart(
                transplants_chart(_by_name(options, as_shown(options, comparison))), "transplants"
            )


def _gains(options: Mapping[str, Option], comparison: Comparison, in_use: str) -> None:
    lotteries, labels = comparison.lotteries, list(comparison.lotteries)
    first = (
        labels.index(in_use) if in_use in labels[1:] and not comparison.twins else len(labels) - 1
    )
    left, right = st.columns(2)
    end = right.selectbox("Changing to", labels, first, lambda label: options[label].name)
    after = lotteries[end]
    # Against the baseline, a what-if's effect would be mixed up with that of its policy.
    twin = comparison.twins.get(end)
    start = labels.index(twin) if twin in labels else 0
    before = lotteries[left.selectbox("Changing from", labels, start, lambda k: options[k].name)]
    moves = chance_changes(
        *(with_zeros(lottery.chances, comparison.everybody) for lottery in (before, after))
    )
    if not moves:
        say("Every patient has the same chance under both. Choose another policy.", "info")
        return
    gains = [move for move in moves.values() if move > 0]
    losses = [-move for move in moves.values() if move < 0]
    say(
        f"Chances rise for {counted(len(gains), 'patient')} and fall for {len(losses)}. On "
        f"average, the first group gains {math.fsum(gains):.2f} transplants and the second loses "
        f"{math.fsum(losses):.2f}.",
        "lead",
    )
    chart(change_chart(moves), "changes")
    rows = []
    for name in sorted(moves, key=lambda name: -round(moves[name], 4)):
        old, new = (
            chance_words(s, name)
            if name in s.chances
            else f"0%: {s.unmatchable.get(name, 'withdrawn')}"
            for s in (before, after)
        )
        cells = {"Chance before": old, "Chance after": new, "Change": points(moves[name])}
        rows.append(patient_facts(comparison.pool, name) | cells)
    table(rows, numbers=list(cells), terms=["chance", "pra", "percentage point"])


def _patient(session: Session, options: Mapping[str, Option], comparison: Comparison) -> None:
    patient = choose_patient(session.pool, comparison.comparator.lottery.chances)
    chances = [lottery.chances.get(patient, 0.0) for lottery in comparison.lotteries.values()]
    low, high = percent(min(chances)), percent(max(chances))
    spread = f"always {low}" if low == high else f"between {low} and {high}"
    say(f"Under these policies, the chance of patient {patient} is {spread}.", "lead")
    chart(patient_chart(_by_name(options, comparison), patient), "patient")
    patient_prospects(session.pool, session.policy, patient)


def _by_name(options: Mapping[str, Option], comparison: Comparison) -> Lotteries:
    return {options[label].name: lottery for label, lottery in comparison.lotteries.items()}
