"""Programme rules: the current rule, the rates of failure, and the centres or countries."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_pool

with open_page("Programme", "How your programme works today.") as session:
    has_pool(session)
