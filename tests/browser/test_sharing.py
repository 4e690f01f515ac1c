"""Sharing one server. Everything listens on loopback; names in .test stand in for other hosts."""

import socket
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from kepfair.programme.store import Store
from kepfair.samples import app_folder
from tests.browser.server import Server
from tests.browser.signed_in import SIGN_IN, free_port, sign_in
from tests.dashboard.rivals import saved_rivals

PAGES = [path.stem.partition("_")[2] for path in sorted(app_folder().glob("pages/*.py"))]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_sign_in_guards_every_page_and_each_owners_work(visit, provider, tmp_path):
    port = free_port()
    (tmp_path / "sign-in.toml").write_text(SIGN_IN.format(port=port, provider=provider))
    with Server(tmp_path, "--sign-in", "sign-in.toml", port=port) as server:
        app = visit(server.url)
        app.provider = provider
        for name in [*PAGES, ""]:  # Home comes last, so the server has never run app.py
            app.open(name)
            expect(app.main.get_by_role("button")).to_have_text(["Sign in"])
            expect(app.page.locator(".st-key-navigation")).to_have_count(0)

        sign_in(app, "one@example.org")
        query = saved_rivals(server.data, "one@example.org")
        app.open("Draw", query)
        app.confirm()
        app.seal("Saturday")
        app.draw("4,8,15")
        app.see("Official draw, made by one@example.org")

        app.context.clear_cookies()
        app.open("Draw", query)
        sign_in(app, "stranger@example.org")
        app.see("allow-list")
        expect(app.main.get_by_role("button")).to_have_text(["Sign out"])

        app.context.clear_cookies()
        app.open("Draw", query)
        sign_in(app, "two@clinic.example")
        app.open("Draw", query)
        app.see("This page needs a pool")
        app.go("Workspaces")
        app.see("Nothing is saved yet")
        app.page.goto("about:blank")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_sign_in_ends_in_every_tab_and_as_soon_as_the_host_says(visit, provider, tmp_path):
    port, settings = free_port(), tmp_path / "sign-in.toml"
    settings.write_text(usual := SIGN_IN.format(port=port, provider=provider))
    with Server(tmp_path, "--sign-in", "sign-in.toml", port=port) as server:
        app = visit(server.url)
        app.provider = provider
        app.open("Workspaces")
        sign_in(app, "two@clinic.example")
        query = saved_rivals(server.data, "two@clinic.example")
        app.open("Workspaces", query)
        other = app.context.new_page()
        other.goto(f"{server.url}/Workspaces{query}")
        other.get_by_role("button", name="Delete").click()
        expect(other.get_by_role("dialog")).to_be_visible()
        app.button("Sign out").click()
        expect(other.get_by_text("You have signed out")).to_be_visible()
        expect(other.get_by_text("Rivals")).to_have_count(0)
        other.close()

        app.open("Workspaces")
        sign_in(app, "two@clinic.example")
        app.open("Workspaces", query)
        app.click("Delete")
        settings.write_text(usual + 'denied = ["two@clinic.example"]')
        # By script, since the tab may have noticed by itself and taken the button away.
        app.button("Delete for good").evaluate_all("found => found.forEach(b => b.click())")
        app.see("allow-list")
        assert len(Store(server.data).workspaces("two@clinic.example")) == 1

        settings.write_text(usual + "sign_in_hours = 0.0001")
        app.refresh()
        app.see("Your sign-in has run out")
        settings.write_text(usual)
        sign_in(app, "two@clinic.example")
        app.page.goto("about:blank")


def test_streamlit_run_by_hand_refuses_a_visit_under_another_name(visit, tmp_path):
    port = free_port()
    by_hand = (sys.executable, "-m", "streamlit", "run", str(app_folder() / "app.py"))
    flags = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    with Server(tmp_path, *flags, "--server.allowedHosts=kep.test", command=by_hand):
        app = visit(f"http://kep.test:{port}")
        app.open("Workspaces")
        app.see("has no sign-in, so it shows nothing")
        expect(app.main.get_by_role("button")).to_have_count(0)
        app.page.goto("about:blank")


def test_an_unknown_host_header_gets_no_session(server):
    port = urlsplit(server.url).port

    def join(host):
        line = socket.create_connection(("127.0.0.1", port))
        with connect(f"ws://{host}:{port}/_stcore/stream", sock=line, proxy=None, open_timeout=60):
            pass

    join("localhost")
    with pytest.raises(InvalidStatus, match="403"):
        join("rebound.test")
