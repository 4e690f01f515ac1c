"""What each option gives each group of patients."""

from collections.abc import Mapping

from kepfair.dashboard.components.grouping import pick_column
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.options import Option
from kepfair.lottery.comparison import Comparison
from kepfair.pool.listing import counted
from kepfair.reports.group_words import GROUP_CELLS, groups_of
from kepfair.reports.member_results import MEMBER_CELLS, compared_members


def by_group_view(session: Session, options: Mapping[str, Option], comparison: Comparison) -> None:
    if members := compared_members(comparison):
        say("", title="Transplants for each centre or country, in the shared pool and alone")
        rows = [{"Policy": options[label].name} | cells for label, cells in members.items()]
        table(rows, numbers=list(rows[0])[1:])
        say(MEMBER_CELLS, "small")
    groups = groups_of(comparison, pick_column(session))
    if not groups:
        say(
            "This pool gives no blood groups or PRA values, so there are no groups to show.", "info"
        )
        return
    say(GROUP_CELLS, "small")
    for title in dict.fromkeys(group.title for group in groups):
        shown = {
            f"{g.label} ({counted(len(g.patients), 'patient')})": g
            for g in groups
            if g.title == title
        }
        say("", title=title)
        rows = [
            {"Policy": options[label].name} | {k: group.text(outcome) for k, group in shown.items()}
            for label, outcome in comparison.outcomes.items()
        ]
        table(rows, numbers=list(shown))
    meanings("chance", "pra")
