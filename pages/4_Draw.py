"""Draw: seal a lottery, draw a plan, repair it, start the next round, and verify any record."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.widgets import tabs
from kepfair.dashboard.views.draw.ledger import has_members, ledger_view
from kepfair.dashboard.views.draw.log import log_view
from kepfair.dashboard.views.draw.official import official_view
from kepfair.dashboard.views.draw.practice import practice_view
from kepfair.dashboard.views.draw.verify import verify_view
from kepfair.programme.roles import Permission

PURPOSE = "Draw one plan from the lottery, in a way that anybody can check."

with open_page("Draw", PURPOSE, Permission.SEE_IDS) as session:
    views = {
        "Official draw": lambda: official_view(session),
        "Practice": lambda: practice_view(session),
        **({"Balances": lambda: ledger_view(session)} if has_members(session) else {}),
        "Log": lambda: log_view(session),
        "Verify a draw": lambda: verify_view(session),
    }
    if not session.may(Permission.EDIT):
        del views["Practice"]
    tabs("draw tabs", views)
