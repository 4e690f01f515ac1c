"""Starts Streamlit with the settings that keep the dashboard private."""

import os
import socket
import threading
import time
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from kepfair.dashboard.server.hosting import (
    LOOPBACK_NAMES,
    OPEN_VARIABLE,
    SIGN_IN_VARIABLE,
    is_loopback,
    parse_access,
    read_sign_in,
)
from kepfair.errors import InputError
from kepfair.samples import app_folder
from kepfair.study.library import remove_leftovers

_PORTS = range(8501, 8601)
_EVERY_INTERFACE = ("0.0.0.0", "::")


@dataclass(frozen=True)
class Site:
    """Where the dashboard listens, the names it answers to, and who may use it."""

    address: str
    port: int | None
    hosts: tuple[str, ...]
    sign_in: Path | None
    open_to_everyone: bool
    url: str | None


def plan_site(
    address: str,
    port: int | None,
    hosts: Sequence[str],
    sign_in: Path | None,
    open_to_everyone: bool,
) -> Site:
    """Check the settings without listening anywhere."""
    names = [*hosts, *([] if address in _EVERY_INTERFACE else [address])]
    if not all(map(is_loopback, [address, *hosts])) and not (sign_in or open_to_everyone):
        raise InputError(
            "Other machines could reach this dashboard and the patient data in it. Add --sign-in "
            "FILE, or --open-to-everyone if it will never hold patient data. See docs/hosting.md."
        )
    for name in hosts:
        if not name or "/" in name or name.count(":") == 1:
            raise InputError(f"--allow-host {name}: give the name alone, without http:// or port.")
    url = None
    if sign_in:
        public = urlsplit(_redirect_uri(sign_in))
        names.append(public.hostname or "")
        url = f"{public.scheme}://{public.netloc}"
    if not names:
        raise InputError(
            f"With --address {address}, add --allow-host NAME for each name or address that "
            "people will type into their browser."
        )
    every_name = tuple(dict.fromkeys([*LOOPBACK_NAMES, *names]))
    return Site(address, port, every_name, sign_in, open_to_everyone, url)


def streamlit_arguments(site: Site, port: int) -> list[str]:
    """Flags win over every Streamlit setting that the user has for other apps."""
    folder = app_folder()
    secrets = site.sign_in.resolve() if site.sign_in else folder / ".streamlit" / "secrets.toml"
    return [
        "run",
        str(folder / "app.py"),
        f"--server.address={site.address}",
        f"--server.port={port}",
        *(f"--server.allowedHosts={host}" for host in site.hosts),
        f"--secrets.files={secrets}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
        "--logger.hideWelcomeMessage=true",
    ]


def serve(site: Site, open_browser: bool) -> None:
    """Run until interrupted."""
    port = _free_port(site)
    if site.open_to_everyone:
        os.environ[OPEN_VARIABLE] = "1"
    if site.sign_in:
        os.environ[SIGN_IN_VARIABLE] = str(site.sign_in.absolute())
    remove_leftovers()
    threading.Thread(target=_announce, args=(site, port, open_browser), daemon=True).start()

    from streamlit.web import cli

    cli.main(streamlit_arguments(site, port), prog_name="streamlit", standalone_mode=False)


def _redirect_uri(path: Path) -> str:
    secrets = read_sign_in(path)
    parse_access(secrets, str(path))
    uri = str(secrets["auth"]["redirect_uri"])
    if not uri.startswith(("http://", "https://")) or not uri.endswith("/oauth2callback"):
        raise InputError(
            f"{path}: redirect_uri must be the dashboard's full address, then /oauth2callback."
        )
    return uri


def _free_port(site: Site) -> int:
    family = socket.AF_INET6 if ":" in site.address else socket.AF_INET
    for port in _PORTS if site.port is None else [site.port]:
        try:
            with socket.create_server((site.address, port), family=family) as probe:
                return probe.getsockname()[1]
        except (OSError, OverflowError) as error:
            problem = error
    raise InputError(
        f"The dashboard cannot listen on {site.address}, port {port}: {problem}. "
        "Give another --port or --address."
    )


def _announce(site: Site, port: int, open_browser: bool) -> None:
    """Say where the dashboard is, once it answers."""
    host = "localhost" if site.address in _EVERY_INTERFACE else site.address
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = site.url or f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print(f"The kepfair dashboard is at {url}\nPress Ctrl+C to stop it.", flush=True)
    if open_browser:
        webbrowser.open(url)
