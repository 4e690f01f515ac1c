"""Two whole rounds, with failures and a repair between them. Every record is verified."""

import json

from kepfair import read_pool
from kepfair.cli import main
from tests.browser.test_journey import column, sheet_rows
from tests.programme.two_rounds import ARRIVALS, FIRST, TOOK_PLACE

CANNOT_GO_AHEAD = "Planned transplants that cannot go ahead, for any reason"


def lottery_to_draw(app, seed):
    app.click("Find the lottery")
    app.headline()
    app.go("Draw")
    app.confirm()
    app.seal("Saturday")
    app.draw(seed)


def verified(app):
    """The record on the page and its transplants, once the command has verified its downloads."""
    app.expand("Files for an auditor")
    labels = ("Record (JSON)", "Lottery file of this draw", "Pool file for checking this draw")
    record, lottery, pool = files = [app.download(label) for label in labels]
    assert main(["verify", str(record), str(lottery), "--pool", str(pool)]) == 0
    exchanges = json.loads(record.read_text())["exchanges"]
    return files, sorted((t["donor"], t["patient"]) for e in exchanges for t in e["transplants"])


def test_two_rounds(app):
    for name, text in (("march.csv", FIRST), ("arrivals.csv", ARRIVALS)):
        (app.folder / name).write_text(text)
    app.load(app.folder / "march.csv")
    app.go("Scheme")
    app.fill("Longest chain", 2)
    lottery_to_draw(app, "4 8 15")
    assert len(verified(app)[1]) == 7

    app.expand("A crossmatch was positive")
    app.pick(CANNOT_GO_AHEAD, "donor D2 to patient P3")
    app.pick(CANNOT_GO_AHEAD, "donor D7 to patient P8")
    app.click("See who loses and gains")
    app.see("With this repair:")
    changes = dict.fromkeys(["P3", "P7", "P8"], "Loses their transplant") | {
        "P1": "Has another donor"
    }
    assert column(app.rows("Donor now"), "Patient", "Change") == changes
    app.click("Record this repair")
    app.refresh()
    app.see("The plan as it now stands")
    app.see("Each new match needs a crossmatch")
    (repair, lottery, _), transplants = verified(app)
    assert transplants == TOOK_PLACE
    assert column(sheet_rows(app.download("Excel"), "Changes"), "Patient", "Change") == changes

    app.expand("Record what took place")
    app.see("4 of the plan's 4 transplants took place.")
    app.click("Record it")
    app.pick("Chains' last donors who stay on as bridge donors", "D5")
    app.tick("A file of the new arrivals")
    app.upload("New arrivals", app.folder / "arrivals.csv")
    app.see("The file adds 1 pair and 0 altruists.")
    app.click("Confirm this reading")
    app.see("Round 2 will have 5 patients and 1 altruist.")
    app.see("Patients who join the pool: 1. Patients who leave it: 4.")
    assert column(app.rows("Who"), "Change", "Who")["Join the pool"] == "patient P9; donor D9"
    app.click("Start round 2")
    app.see("Next: find the lottery of round 2")

    app.go("Scheme")
    lottery_to_draw(app, "16 23 42")
    app.expand("Files for an auditor")
    app.see("1 transplant ruled out")
    app.never("REDRAW")
    (_, _, pool), transplants = verified(app)
    assert transplants == [("D3", "P9"), ("D5", "P6"), ("D9", "P3")]
    waits = [patient.attributes["rounds_in_pool"] for patient in read_pool(pool).patients]
    assert waits == ["2", "2", "2", "2", "1"]
    app.expand("Record what took place")
    app.click("Record it")
    app.see("Round 2 is over.")

    app.tab("Log")
    app.expand("See the transplants of every round")
    assert [(row["Round"], row["Outcome"]) for row in app.rows("Outcome")] == [
        *[("1", "Took place")] * 4,
        *[("2", "Took place")] * 3,
    ]
    app.expand("See a draw's plan")
    app.see("Draw to show")
    app.tab("Verify a draw")
    app.upload("Draw or repair record", repair)
    app.upload("Lottery file", lottery)
    app.see("The repair passes the check.")
