"""Draw: seal a lottery, draw a plan from it, export the plan, and verify any draw."""

from kepfair.dashboard.page import open_page
from kepfair.dashboard.views.left_rules import left_rules_view
from kepfair.dashboard.views.log import log_view
from kepfair.dashboard.views.official import official_view
from kepfair.dashboard.views.practice import practice_view
from kepfair.dashboard.views.verify import verify_view
from kepfair.dashboard.widgets import tabs

with open_page("Draw", "One plan from the lottery, in a way that anyone can check.") as desk:
    left_rules_view(desk)
    views = {
        "Official draw": lambda: official_view(desk),
        "Practice": lambda: practice_view(desk),
        "Log": lambda: log_view(desk),
        "Verify a draw": lambda: verify_view(desk),
    }
    tabs("draw tabs", views)
