"""Study: run many policies on many pools, and read the averages."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.study.studies import show_studies

with open_page(
    "Study", "Try policies on many pools, so that your choice does not rest on one."
) as session:
    show_studies(session)
