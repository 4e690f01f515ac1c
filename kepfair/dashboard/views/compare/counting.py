"""One way to count transplants for all rows, whatever their failures and compatible pairs."""

from collections.abc import Mapping
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import page_words
from kepfair.dashboard.jobs.solving import Task
from kepfair.dashboard.views.compare.options import Option
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.lottery.comparison import setting_apart
from kepfair.lottery.recount import failures_of, recounted
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.own_donors import best_own_transplants
from kepfair.programme.results import Result
from kepfair.reports.labels import programme_labels


class CountedOtherwise(InputError):
    """A row has a lottery, but it counts other patients than the rest."""


def counted_alike(
    shared: Policy, tasks: Mapping[str, Task], results: Mapping[str, Result], place: DeltaGenerator
) -> dict[str, Solution]:
    """The lotteries under the shared failures, or under another row's if the user picks those.

    The choice is offered in `place`.
    """
    policies = [shared, *(result.solution.policy for result in results.values())]
    failures = _choose(list(dict.fromkeys(map(failures_of, policies))), place)

    def under(failures: Policy) -> dict[str, Solution]:
        return {
            label: _recounted(r.fingerprint, repr(failures), r, tasks[label][0], failures)
            for label, r in results.items()
        }

    try:
        return under(failures)
    except InputError as error:
        title = "These failures cannot be applied to every policy, so the figures assume none."
        say(page_words(error), "warning", title)
        return under(Policy())


def same_patients(
    pool: Pool, shared: Policy, lotteries: Mapping[str, Solution]
) -> tuple[dict[str, Solution], dict[str, InputError]]:
    """The rows that count the same patients, and why each other row cannot be shown.

    A what-if may take in the pool's compatible pairs, who then count in none of its figures.
    """
    pairs = best_own_transplants(pool)
    others = [label for label, one in lotteries.items() if one.compatible_pairs.keys() & pairs]
    label = f"Leave the pool's {counted(len(pairs), 'compatible pair')} out of every row's figures"
    kept: dict[str, Any] = {"key": "compatible pairs apart", "persist_state": "session"}
    if shared.compatible_pairs or (others and st.checkbox(label, **kept)):
        return {label: setting_apart(one, pairs) for label, one in lotteries.items()}, {}
    refusal = CountedOtherwise(
        "This counts only the patients who need an exchange, and the other rows count compatible "
        f"pairs too. To compare them, tick “{label}”."
    )
    rest = {label: one for label, one in lotteries.items() if label not in others}
    return rest, dict.fromkeys(others, refusal)


def other_failures_words(option: Option, as_counted: Solution) -> str:
    """Nothing, unless the option is counted under other failures than its own."""
    own, shown = failures_of(option.policy), failures_of(as_counted.policy)
    if own == shown:
        return ""
    if not own.can_fail:
        return "This policy does not allow for the failures that the figures here assume."
    assumed = "at other rates" if shown.can_fail else "as if there were none"
    return f"It is designed for failed crossmatches or withdrawals, but is counted here {assumed}."


def _choose(assumptions: list[Policy], place: DeltaGenerator) -> Policy:
    if len(assumptions) == 1:
        return assumptions[0]
    ways: dict[str, Policy] = {}
    for failures in assumptions:
        words = ", ".join(programme_labels(failures)) or "every planned transplant goes ahead"
        words = words[0].upper() + words[1:]
        ways[f"{words} ({len(ways) + 1})" if words in ways else words] = failures
    hint = (
        "Some of these policies allow for failed crossmatches or withdrawals. To compare them "
        "fairly, all figures on this page assume the same failures. No lottery is changed."
    )
    return ways[place.selectbox("What the figures assume", list(ways), help=hint, width=480)]


@st.cache_resource(max_entries=64, show_spinner=False)
def _recounted(
    fingerprint: str, settings: str, _result: Result, _pool: Pool, _failures: Policy
) -> Solution:
    return recounted(_result.solution, _pool, _failures)
