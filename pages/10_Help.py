"""Help: the manual, served by the dashboard itself, so that it works offline."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.help import help_view
from kepfair.programme.roles import Permission

with open_page("Help", needs=Permission.VIEW) as session:
    help_view(session)
