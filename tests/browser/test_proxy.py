"""The manual's nginx configuration, with HTTPS on loopback, and a restore under an open tab."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

from kepfair import read_pool
from kepfair.programme.backups import back_up, restore
from tests.browser.server import Server
from tests.browser.signed_in import SIGN_IN, free_port, sign_in
from tests.conftest import ROOT
from tests.programme.filled import programme_in

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
CERTIFY = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=kep.test -keyout key -out pem"
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def configuration(port, behind):
    """Only the names, the ports and the certificate differ from the manual's."""
    site = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.S)[1]
    site = site.replace("443", f"127.0.0.1:{port}", 1).replace(":8501;", f":{behind};")
    site = re.sub(r"/etc/ssl/\w+/kepfair\.", "", site.replace("kep.example.org", "kep.test"))
    folders = "".join(f"{name}_temp_path {name};" for name in TEMPORARY)
    return f"daemon off; master_process off; pid pid; events {{}} http {{ {folders} {site} }}"


@contextmanager
def nginx(folder, port, behind):
    folder.mkdir()
    subprocess.run(CERTIFY.split(), cwd=folder, check=True, capture_output=True)
    (folder / "nginx.conf").write_text(configuration(port, behind))
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "errors"]) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            assert process.poll() is None, (folder / "errors").read_text()
            yield
        finally:
            process.kill()


@pytest.mark.skipif(not (NGINX and shutil.which("openssl")), reason="needs nginx and openssl")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_dashboard_works_behind_the_manuals_nginx(visit, provider, tmp_path):
    port, behind, user = free_port(), free_port(), "one@example.org"
    settings = SIGN_IN.format(port=port, provider=provider).replace("http://kep", "https://kep")
    (tmp_path / "sign-in.toml").write_text(settings)
    # Blank lines take it past the megabyte that nginx allows unless it is told otherwise.
    sample, large = ROOT / "data" / "trade-off.csv", tmp_path / "large.csv"
    large.write_bytes(sample.read_bytes() + (b" " * 999 + b"\n") * 1500)
    with (
        Server(tmp_path, "--sign-in", "sign-in.toml", port=behind) as server,
        nginx(tmp_path / "nginx", port, behind),
    ):
        app, sockets = visit(server.url), []
        app.provider = provider
        app.page.on("websocket", lambda opened: sockets.append(opened.url))
        app.open("Pool")
        sign_in(app, user)
        app.load(large)
        assert programme_in(server.data, user).pool == read_pool(sample)
        app.go("Scheme")
        app.click("Find the lottery")
        assert "This policy gives up" in app.headline()

        saved = back_up(server.data, tmp_path).path
        app.fill("Cycle cap", 2)
        restore(server.data, saved)
        app.go("Pool")
        app.see("restored from a backup")

        app.go("Workspaces")
        assert b"P40" in app.download("Export").read_bytes()
        assert set(sockets) == {f"wss://kep.test:{port}/_stcore/stream"}
        assert {cookie["secure"] for cookie in app.context.cookies(server.url)} == {True}
        app.page.goto("about:blank")
