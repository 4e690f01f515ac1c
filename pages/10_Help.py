"""Help: the manual, served by the dashboard itself."""

from kepfair.dashboard.components.page import open_page
from kepfair.programme.roles import Permission

with open_page("Help", needs=Permission.VIEW) as session:
    pass
