"""What each option gives each group of patients."""

from collections.abc import Mapping

from kepfair.dashboard.components.grouping import pick_column
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.options import Option
from kepfair.lottery.comparison import Comparison
from kepfair.reports.group_words import GROUP_CELLS, groups_of
from kepfair.reports.member_results import MEMBER_CELLS, compared_members


def by_group_view(session: Session, options: Mapping[str, Option], comparison: Comparison) -> None:
    if members := compared_members(comparison):
        say("", title="Members, pooled and alone")
        rows = [{"Option": options[label].name} | cells for label, cells in members.items()]
        table(rows, numbers=list(rows[0])[1:])
        say(MEMBER_CELLS, "small")
    groups = groups_of(comparison, pick_column(session))
    if not groups:
        say("This pool has no blood groups or PRA values to sum the chances up by.", "info")
        return
    for title in dict.fromkeys(group.title for group in groups):
        shown = {f"{g.label} ({len(g.patients):,})": g for g in groups if g.title == title}
        say("", title=f"{title} (patients)")
        rows = [
            {"Option": options[label].name} | {k: group.text(outcome) for k, group in shown.items()}
            for label, outcome in comparison.outcomes.items()
        ]
        table(rows, numbers=list(shown))
    say(GROUP_CELLS, "small")
