"""Simulate years: policies through years of rounds, against the current rule."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.over_time.simulations import show_simulations

PURPOSE = (
    "Over years of matching rounds, who would be transplanted under each policy, and who would be "
    "left waiting? Use this page for long-term effects, or to try a change such as monthly "
    "rounds. For a single round on today's pool, use “Compare policies”."
)

with open_page("Over time", PURPOSE) as session:
    show_simulations(session)
