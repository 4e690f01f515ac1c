"""Over time: policies through years of rounds, against the current rule."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.over_time.simulations import show_simulations

PURPOSE = "Had we used this for five years, who would have been transplanted, and who would wait?"

with open_page("Over time", PURPOSE) as session:
    show_simulations(session)
