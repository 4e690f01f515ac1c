"""A server with sign-in against a mock provider, and a browser for each person."""

import socket
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser.server import Server

SIGN_IN = """
[auth]
redirect_uri = "http://kep.test:{port}/oauth2callback"
cookie_secret = "a long random text that is only for this test"
client_id = "kepfair"
client_secret = "secret"
server_metadata_url = "{provider}/.well-known/openid-configuration"

[kepfair]
allowed = ["one@example.org", "*@clinic.example"]
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def sign_in(app, email):
    app.button("Sign in").click()
    app.page.get_by_placeholder("sub").fill(email)
    app.page.get_by_role("button", name="Authorize").click()
    expect(app.button("Sign out")).to_be_visible()


@contextmanager
def server_with_sign_in(folder, provider, visit):
    """The server, and a function that gives a new browser in which an address is signed in."""
    port, apps = free_port(), []
    (folder / "sign-in.toml").write_text(SIGN_IN.format(port=port, provider=provider))

    def browser_of(email):
        apps.append(app := visit(server.url))
        app.provider = provider
        app.open("Workspaces")
        sign_in(app, email)
        return app

    with Server(folder, "--sign-in", "sign-in.toml", port=port) as server:
        yield server, browser_of
        for app in apps:
            app.note_failures()
            app.page.goto("about:blank")
