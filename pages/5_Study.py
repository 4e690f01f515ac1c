"""Study: run many policies on many pools, and read the averages."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.study.studies import show_studies

with open_page("Study", "Choose a policy on many pools, not on one.") as session:
    show_studies(session)
