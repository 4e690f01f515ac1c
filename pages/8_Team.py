"""Team: the people who share a programme, and their roles."""

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_programme
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.team import team_view
from kepfair.programme.roles import Permission

with open_page("Team", "Who may see and do what in this programme.", Permission.VIEW) as session:
    if not session.owner:
        say("A team needs a server with sign-in. docs/hosting.md says how to start one.", "info")
    elif has_programme(session):
        team_view(session)
