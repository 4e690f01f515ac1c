"""Study: run many policies on many pools, and read the averages."""

from kepfair.dashboard.page import open_page
from kepfair.dashboard.study_page import show_studies

with open_page("Study", "Choose a policy on many pools, not on one.") as desk:
    show_studies(desk)
