"""The check that every page makes before it shows anything."""

import os
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from kepfair.dashboard.components.text import say
from kepfair.dashboard.server.hosting import OPEN_VARIABLE, admitted, allow_list, is_loopback
from kepfair.errors import InputError


def require_owner() -> str:
    """The visitor's e-mail address, or "" where nobody signs in. Anybody else gets no further."""
    secrets = _secrets()
    if "auth" in secrets or "kepfair" in secrets:
        return _signed_in(allow_list(secrets, "The server's sign-in file"))
    if is_shared() and os.environ.get(OPEN_VARIABLE) != "1":
        raise InputError(
            "This server can be reached from other machines and has no sign-in, so it shows "
            "nothing. Start it with `kepfair` for this machine alone, with `kepfair dashboard "
            "--sign-in FILE` to share it, or with `--open-to-everyone` if it will never hold "
            "patient data. See docs/hosting.md."
        )
    return ""


def is_shared() -> bool:
    """Whether the server listens beyond loopback, or this visit came from beyond it."""
    headers = st.context.headers
    host = urlsplit(f"//{headers.get('Host', 'localhost')}").hostname
    peer = st.context.ip_address
    places = [st.get_option("server.address"), host, peer if isinstance(peer, str) else "::1"]
    proxied = any(name in headers for name in ("Forwarded", "X-Forwarded-For"))
    return proxied or not all(map(is_loopback, places))


def _secrets() -> Mapping[str, Any]:
    try:
        return st.secrets.to_dict()
    except StreamlitSecretNotFoundError as error:
        if getattr(error, "error_id", None) == "no-secrets-found":
            return {}
        # A broken file must not switch sign-in off.
        raise InputError(
            "The server's sign-in file cannot be read. Whoever runs the server should correct it."
        ) from error


def _signed_in(allowed: tuple[str, ...]) -> str:
    if not st.user.get("is_logged_in"):
        say("This server holds patient data. Sign in with your organisation's account to go on.")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
    email = admitted(st.user.to_dict(), allowed)
    if email is None:
        say(
            f"{st.user.get('email') or 'This account'} is not a verified address on this server's "
            "allow-list. Ask whoever runs the server to add it, or sign in with another account.",
            "error",
        )
        st.button("Sign out", on_click=st.logout)
        st.stop()
    return email
