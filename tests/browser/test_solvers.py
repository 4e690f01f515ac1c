"""Choosing a method, and confirming a lottery before it is sealed."""

import shlex
import subprocess
import sys

from tests.dashboard.rivals import saved_rivals


def test_a_confirmed_seal_is_what_the_command_writes(app, server):
    app.open("Scheme", saved_rivals(server.data))
    app.expand("Method and time limit")
    app.choose("Method", "Step by step (as published)")
    app.headline()
    app.tab("How it was found")
    app.see("found by the step-by-step method")
    app.expand("Every step")
    assert {row["Task"] for row in app.rows("Task")} == {
        "Set the probabilities (master)",
        "Seek a better plan (pricing)",
    }

    app.go("Draw")
    app.never("Seal this lottery")
    app.confirm()
    app.seal("Saturday")
    app.refresh()
    app.see("Confirmed.")
    sealed = app.download("Lottery file").read_bytes()
    app.expand("Reproduce this lottery")
    app.download("Pool file")
    command = app.page.locator("code").filter(has_text="kepfair solve").inner_text()
    subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=app.folder, check=True)
    assert (app.folder / "lottery.json").read_bytes() == sealed
