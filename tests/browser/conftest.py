import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import PATIENCE, App
from tests.browser.server import Server

# Chromium can resolve no name but our own, so a stray request cannot leave this machine.
ONLY_LOOPBACK = "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path,
            args=["--disable-gpu", "--no-proxy-server", f"--host-resolver-rules={ONLY_LOOPBACK}"],
        )
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    """One for each file, since an owner's draws count as redraws across workspaces."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(chromium, tmp_path):
    """Opens browsers that share nothing. Each must end without a failure or a foreign request."""
    apps = []

    def new_browser(url):
        apps.append(App(chromium, url, tmp_path))
        return apps[-1]

    yield new_browser
    troubles = [trouble for app in apps for trouble in app.close()]
    assert troubles == []


@pytest.fixture(scope="module")
def warm_browser(chromium, server):
    """A new browser takes seconds to load Streamlit, and every visit is a new session anyway."""
    app = App(chromium, server.url, None)
    yield app
    app.close()


@pytest.fixture
def app(warm_browser, tmp_path):
    warm_browser.folder, warm_browser.troubles = tmp_path, []
    yield warm_browser
    warm_browser.note_failures()
    assert warm_browser.troubles == []


@pytest.fixture
def provider():
    from oidc_provider_mock import run_server_in_thread

    with run_server_in_thread() as server:
        yield f"http://127.0.0.1:{server.server_port}"
