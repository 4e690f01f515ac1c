"""Team: the people who share a programme, and their roles."""

from kepfair.dashboard.components.navigation import manual_link
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_programme
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.team import team_view
from kepfair.programme.roles import Permission

with open_page(
    "Team", "Choose who may see and do what in this programme.", Permission.VIEW
) as session:
    if not session.owner:
        say("Nobody signs in to this server, so it has no teams or roles.", "info")
        manual_link(session, "hosting", "How to start a server with sign-in")
    elif has_programme(session):
        team_view(session)
