"""What the page opens with: the policy to look at first, and a picture of the trade-off."""

from collections.abc import Mapping

import streamlit as st

from kepfair.charts.comparison import trade_off_chart
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import chart
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.brief_choices import pick_aim, saved_choices
from kepfair.dashboard.views.compare.options import Option, candidates, numbered
from kepfair.lottery.aims import AIMS
from kepfair.lottery.comparison import Comparison
from kepfair.reports.conclusion import advice, tie_words
from kepfair.reports.policy_words import comparator_name


def promise_view(is_running: bool) -> None:
    start = (
        "When the comparison ends, you will see"
        if is_running
        else "Press “Compare all policies” to see"
    )
    what = "what each policy costs in transplants, whom it helps, and which to look at first"
    say(f"{start} {what}.", "lead")


def answer_view(session: Session, options: Mapping[str, Option], comparison: Comparison) -> None:
    names = {label: options[label].name for label in numbered(options, comparison)}
    others = candidates(options, comparison, session.policy)
    aim = saved_choices(session).aim
    best, words = advice(comparison, AIMS[aim], others, comparator_name(session.policy))
    left, right = st.container(key="halves of the answer").columns(2, gap="large")
    with left:
        say(words, "lead")
        if best and (ties := tie_words(comparison, AIMS[aim], best, others)):
            say(ties)
        if comparison.can_fail:
            say("All figures count only the transplants that go ahead, after failures.", "small")
        if any(comparison.lotteries[label].status != "optimal" for label in names):
            say("Some lotteries are not proven best, so this advice may change.", "warning")
        pick_aim(session, aim, "Your aim", st.radio)
    with right, st.container(gap=None):
        chart(trade_off_chart(comparison, AIMS[aim], names, best), "trade-off")
        say("Higher and further right is better. The numbers are the rows under Outcomes.", "small")
