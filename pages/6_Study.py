"""Study many pools: run many policies on many pools, and read the averages."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.study.studies import show_studies

PURPOSE = (
    "What does fairness cost on average, over many different pools? This page is for research, or "
    "to check that a finding is not peculiar to one pool. To choose a policy for your own pool, "
    "use “Compare policies”."
)

with open_page("Study", PURPOSE) as session:
    show_studies(session)
