"""Use an installed kepfair from an empty folder: `python -m tests.release BIN_FOLDER`."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.conftest import ONLY_LOOPBACK
from tests.browser.driver import PATIENCE, App
from tests.browser.server import Server


def check_commands(kepfair, folder):
    def run(*words):
        done = subprocess.run([kepfair, *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("generate", "pool.csv", "--pairs", "16", "--altruists", "1")
    fast = json.loads(run("solve", "pool.csv", "--json", "--out", "lottery.json"))
    paper = json.loads(run("solve", "pool.csv", "--json", "--method", "paper"))
    assert fast["status"] == paper["status"] == "optimal"
    assert fast["transplants"] > 0 and abs(fast["transplants"] - paper["transplants"]) < 0.01
    run("draw", "lottery.json", "--seed", "42", "--out", "record.json")
    run("verify", "record.json", "lottery.json", "--pool", "pool.csv")


def check_dashboard(kepfair, folder):
    expect.set_options(timeout=PATIENCE)
    command = (kepfair, "dashboard", "--no-browser", "--port=0")
    with Server(folder, command=command) as server, sync_playwright() as playwright:
        flags = ["--disable-gpu", "--no-proxy-server", f"--host-resolver-rules={ONLY_LOOPBACK}"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        app = App(browser, server.url, folder)
        app.open()
        app.click("Solve a sample pool")
        assert "This policy gives up" in app.headline()
        app.page.get_by_role("link", name="Help with this page").click()
        app.see("Choosing a policy")
        app.go("Pool")
        assert app.close() == []


if __name__ == "__main__":
    installed = str(Path(sys.argv[1], "kepfair"))
    with tempfile.TemporaryDirectory() as empty:
        check_commands(installed, Path(empty))
        check_dashboard(installed, Path(empty))
