"""A sign-in is checked at every action, and not only when a page opens."""

import ast
import os
import time

import pytest
from streamlit.testing.v1 import AppTest

from kepfair.dashboard.components import guard
from kepfair.dashboard.server.hosting import SIGN_IN_VARIABLE
from kepfair.dashboard.server.sign_outs import SignOuts
from kepfair.errors import InputError
from kepfair.samples import app_folder
from tests.dashboard.pages import buttons, finish, put, text_of
from tests.dashboard.test_hosting import SIGN_IN
from tests.disk.limits import refusal

HOUR = 3600


def page_with_actions():
    import streamlit as st

    from kepfair.dashboard.components.actions import action, guarded_download
    from kepfair.dashboard.components.page import open_page
    from kepfair.errors import StorageError

    def fail():
        raise StorageError("The disk is full.")

    with open_page("Test"):
        st.button("Act", on_click=action(st.session_state.update), args=[{"acted": True}])
        st.button("Fail", on_click=action(fail))
        st.session_state["downloads"] = [guarded_download(f, None) for f in (lambda: b"ids", fail)]


@pytest.fixture
def settings(monkeypatch, tmp_path, run_page):
    (path := tmp_path / "sign-in.toml").write_text(SIGN_IN)
    monkeypatch.setenv(SIGN_IN_VARIABLE, str(path))
    monkeypatch.setattr(guard, "_SIGN_OUTS", SignOuts())
    monkeypatch.setattr("streamlit.page_link", lambda *args, **options: None)
    return path


def tab(age=10, email="a@example.org"):
    page = AppTest.from_function(page_with_actions, default_timeout=120)
    page.user = {"is_logged_in": True, "email": email, "iat": time.time() - age}
    return finish(page)


def adding(line):
    return lambda settings: settings.write_text(SIGN_IN + line)


@pytest.mark.parametrize(
    ("end", "words"),
    [
        (lambda _: put(tab(age=20), "Sign out"), "You have signed out"),
        (adding('denied = ["A@example.org"]'), "allow-list"),
        (adding("sign_in_hours = 0.001"), "has run out"),
        (lambda settings: settings.write_text(""), "lacks redirect_uri"),
        (lambda settings: settings.unlink(), "cannot be read"),
    ],
    ids=["signed out", "denied", "run out", "emptied", "removed"],
)
def test_an_open_tab_can_neither_act_nor_download_afterwards(settings, end, words):
    page = tab()
    download, _ = page.session_state["downloads"]
    assert download() == b"ids"
    end(settings)
    put(page, "Act")
    assert "acted" not in page.session_state
    assert words in text_of(page) and "Act" not in buttons(page)
    with pytest.raises(InputError, match=words):
        download()


def test_a_sign_in_lasts_twelve_hours_unless_the_host_says_otherwise(settings):
    assert "Act" in buttons(tab(age=11.9 * HOUR))
    assert buttons(tab(age=12.1 * HOUR)) == ["Sign in"]
    adding("sign_in_hours = 48")(settings)
    put(page := tab(age=47 * HOUR), "Act")
    assert page.session_state["acted"]


def test_a_sign_out_outlasts_a_restart_and_spares_later_sign_ins_and_others(settings, monkeypatch):
    settings.write_text(SIGN_IN.replace("a@example.org", "*@example.org"))
    put(tab(), "Sign out")
    monkeypatch.setattr(guard, "_SIGN_OUTS", SignOuts())
    assert buttons(tab(age=HOUR)) == ["Sign in"]
    assert "Act" in buttons(tab(age=0)) and "Act" in buttons(tab(HOUR, "b@example.org"))


def test_a_sign_out_holds_on_a_full_disk(settings, monkeypatch, caplog):
    first, second = tab(), tab()
    monkeypatch.setattr(os, "fsync", refusal())
    put(first, "Sign out")
    assert buttons(finish(second)) == ["Sign in"] and "The disk is full" in caplog.text


def test_a_failed_callback_or_download_is_explained_once(settings):
    put(page := tab(), "Fail")
    assert "The disk is full." in text_of(page) and "disk" not in text_of(finish(page))
    with pytest.raises(InputError):
        page.session_state["downloads"][1]()
    assert "The disk is full." in text_of(finish(page))


def unguarded(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.keyword) and (node.arg or "").startswith("on_"):
            if not ast.unparse(node.value).startswith(("action(", "'")):
                yield "wrap the callback in action()"
        elif isinstance(node, ast.FunctionDef):
            names = [ast.unparse(decorator).partition("(")[0] for decorator in node.decorator_list]
            if {"st.fragment", "st.dialog"} & set(names) and names[-1] != "guarded":
                yield "add @guarded"
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(".download_button"):
            yield "use download()"


def test_every_callback_fragment_dialog_and_download_is_guarded():
    root = app_folder()
    paths = [root / "app.py", *root.glob("pages/*.py"), *root.glob("kepfair/dashboard/**/*.py")]
    found = [
        (path.name, fault)
        for path in sorted(paths)
        for fault in unguarded(ast.parse(path.read_bytes()))
    ]
    signing_in_and_out = [("guard.py", "wrap the callback in action()")] * 2
    assert found == [*signing_in_and_out, ("widgets.py", "use download()")]
