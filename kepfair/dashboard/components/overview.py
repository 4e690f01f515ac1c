"""What stands in for a page that the user's role does not open: results without ids."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kepfair.charts.chances import chances_outline
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart, download
from kepfair.dashboard.session import Session
from kepfair.programme.overview import LotteryFigures, Overview, overview_of
from kepfair.programme.roles import Permission
from kepfair.reports import overview_words
from kepfair.reports.log_words import log_rows
from kepfair.reports.member_results import figure_rows
from kepfair.reports.notice import notice_page

_FIGURES = ("transplants on average", "transplants at worst", "matchable", "chance", "proven")


def overview_view(session: Session, page: str) -> None:
    if page not in _SECTIONS:
        say(
            f"As this programme's {session.role}, you cannot use this page. To work on a "
            "pool of your own, start a workspace on the Workspaces page.",
            "info",
        )
        return
    overview = overview_of(session.repository)
    say(f"Round {overview.round}", "lead", overview.name)
    say(f"As this programme's {session.role}, you see its results here without ids.", "small")
    _SECTIONS[page](overview)
    with st.container(horizontal=True):
        content = partial(overview_words.overview_bytes, overview)
        download("Results as Excel", "results.xlsx", content, needs=Permission.VIEW)
        if page == "Draw" and overview.draws:
            notice = partial(notice_page, overview.draws[-1].draw)
            download("Public notice of the last draw", "notice.html", notice, needs=Permission.VIEW)


def _pool(overview: Overview) -> None:
    _metrics({label: f"{count:,}" for label, count in overview.counts.items()})


def _scheme(overview: Overview) -> None:
    if (lottery := overview.chosen) is None:
        say("The current policy has no lottery yet. A coordinator can find it.", "info")
        return
    _metrics(overview_words.figure_words(lottery))
    if not lottery.is_proven:
        say("The lottery is not proven to be the best for this policy.", "warning")
    table(overview_words.setting_rows(lottery), whole=True, terms=_FIGURES)
    chart(chances_outline(lottery.chances, lottery.policy.can_fail), "chances without ids")
    st.caption("The chart and the lowest chance count the patients who can be matched.")
    _members(lottery)


def _members(lottery: LotteryFigures) -> None:
    if rows := figure_rows(lottery.members, {}):
        st.header("What each centre or country gets")
        table(rows, numbers=list(rows[0])[1:])
        st.caption("**Alone** is the most transplants that it could have among its own people.")
    if lottery.unnamed_members:
        say(
            f"Centres or countries with fewer than two patients are not shown. That leaves out "
            f"{lottery.unnamed_members}.",
            "small",
        )


def _compare(overview: Overview) -> None:
    if not overview.lotteries:
        say("No lottery has been found for this pool yet.", "info")
        return
    rows = overview_words.lottery_rows(overview)
    table(rows, numbers=list(rows[0])[1:-1], terms=_FIGURES)
    st.caption("Each policy's figures use its own longest cycle, longest chain and failure rates.")


def _draw(overview: Overview) -> None:
    sections = {
        "Seals": overview_words.seal_rows(overview),
        "Official draws": overview_words.draw_rows(overview),
        "Log": log_rows(overview.log),
    }
    for title, rows in sections.items():
        st.header(title)
        table(rows)
        if not rows:
            say("There are none yet.", "small")
    meanings("seal", "fingerprint", "seed", "ticket", "repair")


def _metrics(figures: Mapping[str, str]) -> None:
    for column, (label, value) in zip(st.columns(len(figures)), figures.items(), strict=True):
        column.metric(label, value, border=True)


_SECTIONS: dict[str, Callable[[Overview], None]] = {
    "Pool": _pool,
    "Scheme": _scheme,
    "Compare": _compare,
    "Draw": _draw,
}
