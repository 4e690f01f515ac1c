"""Who may use this server: the rules, apart from any page."""

import ipaddress
from collections.abc import Mapping
from typing import Any

from kepfair.errors import InputError

OPEN_VARIABLE = "KEPFAIR_OPEN_TO_EVERYONE"
LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")


def is_loopback(host: str | None) -> bool:
    """Whether a name or address is this machine's own. No address means every interface."""
    name = (host or "").lower().rstrip(".")
    try:
        address = ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def allow_list(secrets: Mapping[str, Any], source: str) -> tuple[str, ...]:
    """The addresses that may sign in, from complete sign-in settings."""
    auth, ours = secrets.get("auth"), secrets.get("kepfair")
    missing = [key for key in _AUTH_KEYS if not isinstance(auth, Mapping) or not auth.get(key)]
    if missing:
        raise InputError(
            f"{source} lacks {', '.join(missing)} under [auth]. docs/hosting.md has an example."
        )
    allowed = ours.get("allowed") if isinstance(ours, Mapping) else None
    if not (isinstance(allowed, list | tuple) and allowed and all(map(_is_entry, allowed))):
        raise InputError(
            f"{source} must say who may sign in, as addresses or whole domains. Under [kepfair], "
            'write: allowed = ["name@example.org", "*@example.org"]'
        )
    return tuple(entry.lower() for entry in allowed)


def admitted(claims: Mapping[str, Any], allowed: tuple[str, ...]) -> str | None:
    """The e-mail address of a signed-in user who is on the allow-list."""
    email = claims.get("email")
    # Some providers send this claim as text, and some never send it.
    if not isinstance(email, str) or str(claims.get("email_verified", True)).lower() != "true":
        return None
    # Outside ASCII, two different addresses can have the same lower case.
    email = email.lower() if email.isascii() else email
    name, _, domain = email.rpartition("@")
    return email if name and (email in allowed or f"*@{domain}" in allowed) else None


def _is_entry(entry: object) -> bool:
    if not isinstance(entry, str):
        return False
    name, _, domain = entry.rpartition("@")
    return bool(name and domain) and "*" not in domain and (name == "*" or "*" not in name)
