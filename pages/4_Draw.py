"""Draw: seal a lottery, draw a plan from it, export the plan, and verify any draw."""

from kepfair.dashboard.draw_view import log_view, practice_view
from kepfair.dashboard.official_view import official_view
from kepfair.dashboard.page import open_page
from kepfair.dashboard.verify_view import verify_view
from kepfair.dashboard.widgets import tabs

with open_page("Draw", "One plan from the lottery, in a way that anyone can check.") as desk:
    views = {
        "Official draw": lambda: official_view(desk),
        "Practice": lambda: practice_view(desk),
        "Log": lambda: log_view(desk),
        "Verify a draw": lambda: verify_view(desk),
    }
    tabs("draw tabs", views)
