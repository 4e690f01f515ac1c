"""The check of who is there, which comes before every page and every action."""

import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from kepfair.dashboard.components.text import say
from kepfair.dashboard.server.hosting import (
    OPEN_VARIABLE,
    SIGN_IN_VARIABLE,
    Access,
    is_loopback,
    parse_access,
    read_sign_in,
)
from kepfair.dashboard.server.sign_outs import SignOuts
from kepfair.errors import InputError

_SIGN_OUTS = SignOuts()
_UNREADABLE = "The server's sign-in file cannot be read. Whoever runs the server should correct it."


class NotSignedIn(InputError):
    """Signing in would help."""


class NotAllowed(InputError):
    """Only another account would help."""


@dataclass(frozen=True)
class Visitor:
    """What a browser showed when it connected. The rules are read afresh at each check."""

    claims: Mapping[str, Any]
    is_shared: bool

    def owner(self) -> str:
        """Their e-mail address, or "" where nobody signs in. For anybody else it raises."""
        if access := _access():
            return self._signed_in(access)
        if self.is_shared and os.environ.get(OPEN_VARIABLE) != "1":
            raise InputError(
                "This server can be reached from other machines and has no sign-in, so it shows "
                "nothing. Start it with `kepfair` for this machine alone, with `kepfair dashboard "
                "--sign-in FILE` to share it, or with `--open-to-everyone` if it will never hold "
                "patient data. `kepfair dashboard --help` says more."
            )
        return ""

    def is_admitted(self) -> bool:
        try:
            self.owner()
        except InputError:
            return False
        return True

    def _signed_in(self, access: Access) -> str:
        if not self.claims.get("is_logged_in"):
            raise NotSignedIn(
                "This server holds patient data. Sign in with your organisation's account to go on."
            )
        if (email := access.admitted(self.claims)) is None:
            raise NotAllowed(
                f"{self.claims.get('email') or 'This account'} is not a verified address on this "
                "server's allow-list. Ask whoever runs the server to add it, or sign in with "
                "another account."
            )
        # OpenID Connect requires this claim, so a sign-in without it counts as run out.
        issued = self.claims.get("iat")
        if not isinstance(issued, int | float) or time.time() > issued + 3600 * access.hours:
            raise NotSignedIn("Your sign-in has run out. Your work is saved: sign in to go on.")
        if _SIGN_OUTS.has_ended(email, issued):
            raise NotSignedIn("You have signed out. Your work is saved: sign in to go on.")
        return email


def visitor() -> Visitor:
    return Visitor(st.user.to_dict(), is_shared())


def require_owner() -> str:
    """As `Visitor.owner`, but whoever is refused gets the button that can help."""
    try:
        return visitor().owner()
    except NotSignedIn as refusal:
        say(str(refusal))
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
    except NotAllowed as refusal:
        say(str(refusal), "error")
        sign_out_button()
        st.stop()


def sign_out_button() -> None:
    st.button("Sign out", on_click=_sign_out)


def is_shared() -> bool:
    """Whether the server listens beyond loopback, or this visit came from beyond it."""
    headers = st.context.headers
    host = urlsplit(f"//{headers.get('Host', 'localhost')}").hostname
    peer = st.context.ip_address
    places = [st.get_option("server.address"), host, peer if isinstance(peer, str) else "::1"]
    proxied = any(name in headers for name in ("Forwarded", "X-Forwarded-For"))
    return proxied or not all(map(is_loopback, places))


def _sign_out() -> None:
    # A tab that was already shut out must not end a later sign-in, or somebody else's.
    with suppress(InputError):
        _SIGN_OUTS.add(visitor().owner())
    st.logout()


def _access() -> Access | None:
    """A file that is broken, emptied or removed must not switch sign-in off."""
    source = "The server's sign-in file"
    if path := os.environ.get(SIGN_IN_VARIABLE):
        try:
            settings = read_sign_in(Path(path))
        except InputError as error:
            raise InputError(_UNREADABLE) from error
        return parse_access(settings, source)
    secrets = _secrets()
    return parse_access(secrets, source) if "auth" in secrets or "kepfair" in secrets else None


def _secrets() -> Mapping[str, Any]:
    """Streamlit's own, for a server that was started with `streamlit run`."""
    try:
        return st.secrets.to_dict()
    except StreamlitSecretNotFoundError as error:
        if getattr(error, "error_id", None) == "no-secrets-found":
            return {}
        raise InputError(_UNREADABLE) from error
