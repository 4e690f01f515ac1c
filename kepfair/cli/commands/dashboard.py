"""`kepfair dashboard`, which is also what `kepfair` alone runs."""

import argparse
import os
import sys
from pathlib import Path


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "dashboard",
        help="open the dashboard (the default)",
        description="Open the dashboard. By default only this machine can reach it.",
    )
    parser.add_argument("--port", type=int, help="default: the first free one from 8501")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    sharing = parser.add_argument_group("sharing one server (see docs/hosting.md)")
    sharing.add_argument("--address", default="127.0.0.1", help="default: %(default)s")
    sharing.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a further name by which browsers reach the server; may be repeated",
    )
    who = sharing.add_mutually_exclusive_group()
    who.add_argument(
        "--sign-in",
        type=Path,
        metavar="FILE",
        help="require sign-in; the TOML file names the OpenID Connect provider and who is allowed",
    )
    who.add_argument(
        "--open-to-everyone",
        action="store_true",
        help="no sign-in: whoever reaches the server can read and delete every workspace",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.dashboard.server import plan_site, serve

    site = plan_site(args.address, args.port, args.allow_host, args.sign_in, args.open_to_everyone)
    serve(site, open_browser=not args.no_browser and _has_screen())
    return 0


def _has_screen() -> bool:
    # Without one, Python would start a text browser in this terminal.
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
