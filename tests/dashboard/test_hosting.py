"""Who may use a server. Nothing here listens: other addresses are only named."""

import pytest
from streamlit import config

from kepfair.dashboard.components.navigation import title_of
from kepfair.dashboard.server.hosting import OPEN_VARIABLE, Access, is_loopback
from kepfair.dashboard.server.launch import plan_site, streamlit_arguments
from kepfair.errors import InputError
from kepfair.samples import app_folder
from tests.dashboard.pages import text_of

SIGN_IN = """
[auth]
redirect_uri = "https://kep.example.org/oauth2callback"
cookie_secret = "secret"
client_id = "kepfair"
client_secret = "secret"
server_metadata_url = "https://login.example.org/.well-known/openid-configuration"
[kepfair]
allowed = ["a@example.org"]
"""
SCRIPTS = [app_folder() / "app.py", *sorted((app_folder() / "pages").glob("*.py"))]
WORKSPACES = app_folder() / "pages" / "7_Workspaces.py"


def test_only_this_machines_own_names_are_loopback():
    assert all(map(is_loopback, ["127.0.0.1", "127.8.0.1", "::1", "::ffff:127.0.0.1", "LOCALHOST"]))
    others = [None, "", "0.0.0.0", "::", "192.0.2.1", "localhost.example.org", "unix:///socket"]
    assert not any(map(is_loopback, others))


def test_by_default_it_is_private_and_sends_no_statistics():
    flags = streamlit_arguments(plan_site("127.0.0.1", None, [], None, False), 8501)
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} <= set(flags)
    hosts = [flag.partition("=")[2] for flag in flags if "allowedHosts" in flag]
    assert hosts and all(map(is_loopback, hosts))


@pytest.mark.parametrize(
    ("address", "hosts"), [("0.0.0.0", ["kep"]), ("192.0.2.1", []), ("127.0.0.1", ["kep"])]
)
def test_sharing_needs_sign_in_or_the_open_flag(address, hosts):
    with pytest.raises(InputError, match="--sign-in"):
        plan_site(address, None, hosts, None, False)
    assert plan_site(address, None, hosts, None, True).hosts[-1] == (hosts or [address])[0]


def test_the_sign_in_file_names_the_host(tmp_path):
    (tmp_path / "s.toml").write_text(SIGN_IN)
    site = plan_site("0.0.0.0", None, [], tmp_path / "s.toml", False)
    assert (site.hosts[-1], site.url) == ("kep.example.org", "https://kep.example.org")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('client_id = "kepfair"', "", "lacks client_id"),
        ('["a@example.org"]', "[]", "who may sign in"),
        ('["a@example.org"]', '["*"]', "who may sign in"),
        ('["a@example.org"]', '"a@example.org"', "who may sign in"),
        ("[kepfair]", '[kepfair]\ndenied = "b@example.org"', "write denied"),
        ("[kepfair]", '[kepfair]\ndenied = ["b@example.org, c@example.org"]', "write denied"),
        ("[kepfair]", '[kepfair]\ndeny = ["b@example.org"]', "deny where it means nothing"),
        ("[kepfair]", 'denied = ["b@example.org"]\n[kepfair]', "denied where it means nothing"),
        ("[kepfair]", "[kepfair]\nsign_in_hours = 0", "sign_in_hours must"),
        ("[kepfair]", '[kepfair]\nsign_in_hours = "8"', "sign_in_hours must"),
        ("/oauth2callback", "", "redirect_uri must"),
        ("[auth]", "[auth", "not valid TOML"),
    ],
)
def test_a_faulty_sign_in_file_stops_the_start(tmp_path, old, new, complaint):
    (tmp_path / "s.toml").write_text(SIGN_IN.replace(old, new))
    with pytest.raises(InputError, match=complaint):
        plan_site("127.0.0.1", None, [], tmp_path / "s.toml", False)


@pytest.mark.parametrize(
    ("claims", "owner"),
    [
        ({"email": "A@Example.org"}, "a@example.org"),
        ({"email": "b@kidney.example", "email_verified": "true"}, "b@kidney.example"),
        ({"email": "a@example.org", "email_verified": False}, None),
        ({"email": "b@example.org"}, None),
        ({"email": "b@sub.kidney.example"}, None),
        ({"email": "b@\N{KELVIN SIGN}idney.example"}, None),
        ({"email": "kidney.example"}, None),
        ({"email": "Gone@kidney.example"}, None),
        ({"sub": "a@example.org"}, None),
    ],
)
def test_the_allow_list(claims, owner):
    access = Access(("a@example.org", "*@kidney.example"), denied=("gone@kidney.example",))
    assert access.admitted(claims) == owner


@pytest.fixture
def run_at(monkeypatch, tmp_path, run_page):
    """Runs a page as if `streamlit run` had been given this address."""
    monkeypatch.delenv(OPEN_VARIABLE, raising=False)
    usual = config.get_option

    def run(address, script):
        settings = {"server.address": address, "secrets.files": [str(tmp_path / "secrets.toml")]}
        for module in ("streamlit", "streamlit.config"):
            monkeypatch.setattr(f"{module}.get_option", lambda key: settings.get(key, usual(key)))
        page = run_page(script.relative_to(app_folder()).as_posix())
        return page, text_of(page)

    return run


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
@pytest.mark.parametrize("address", ["0.0.0.0", None])
def test_started_by_hand_on_another_address_every_page_refuses(run_at, address, script):
    page, text = run_at(address, script)
    assert "has no sign-in" in text
    assert page.title[0].value == title_of(
        script.stem.partition("_")[2].replace("_", " ") or "Home"
    )
    assert not page.button and not page.sidebar.children


def test_the_open_flag_lets_people_in_with_a_warning(run_at, monkeypatch):
    monkeypatch.setenv(OPEN_VARIABLE, "1")
    page, text = run_at("0.0.0.0", WORKSPACES)
    assert "open to everyone" in text and page.button


def test_a_broken_sign_in_file_lets_nobody_in(run_at, tmp_path):
    (tmp_path / "secrets.toml").write_text("[auth")
    page, text = run_at("127.0.0.1", WORKSPACES)
    assert "cannot be read" in text and not page.button
