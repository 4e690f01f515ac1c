"""From a pool to a drawn plan, with every figure checked against the answer worked by hand."""

import csv
import hashlib
import json

from openpyxl import load_workbook
from playwright.sync_api import expect

from kepfair import write_pool
from kepfair.cli import main
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, LINK, RIVALS, SCRIPT, saved_rivals

PLACE_OF = """async (_, label) => {
    await new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)));
    return network.canvasToDOM(data.nodes.find(node => node.label === label));
}"""


def sheet_rows(path, title):
    book = load_workbook(path)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    names, *rows = book[title].values
    return [dict(zip(names, row, strict=True)) for row in rows]


def column(rows, key, value):
    return {row[key]: row[value] for row in rows}


def test_every_page_opens_directly_and_says_what_to_do(app):
    for name, advice in {
        "Draw": "This page needs a pool",
        "Compare": "This page needs a pool",
        "Scheme": "This page needs a pool",
        "Pool": "Upload a pool, pick a sample or generate one",
        "Workspaces": "Start a new workspace",
        "": "Why a lottery?",
    }.items():
        app.open(name)
        app.see(advice)
    app.click("Solve a sample pool")
    assert "This policy gives up" in app.headline()


def test_the_pool_and_its_lottery(app):
    write_pool(RIVALS, app.folder / "rivals.xlsx")
    app.load(app.folder / "rivals.xlsx")
    expect(app.metric("Matchable")).to_have_text("5")
    frame = app.page.frame_locator("iframe")
    expect(frame.locator("canvas")).to_be_visible()
    expect(frame.locator("#legend")).to_contain_text("Altruist")
    frame.locator("canvas").hover(position=frame.locator("body").evaluate(PLACE_OF, HUB))
    expect(frame.locator(".vis-tooltip")).to_contain_text(f"Patient {HUB}")
    app.choose("Search for a patient", HUB)
    app.see("1 can swap with this pair")
    app.tab("Unmatchable patients")
    assert column(app.rows("PRA"), "Patient", "Why they cannot be matched") == {
        "alone": "No donor is compatible with them.",
        SCRIPT: "No cycle or chain of the allowed length includes them.",
    }

    app.go("Scheme")
    app.choose("What fair means", "Rawls")
    app.click("Find the lottery")
    headline = app.headline()
    assert "gives up 0.25 of 4 transplants on average" in headline
    assert "a chance of 25%" in headline
    for term in ("Pareto front", "ideal", "reference", "NSWP rectangle", "SWP line", "baseline"):
        expect(app.page.locator(".annotation-text").filter(has_text=term)).to_be_visible()
    app.tab("Chances")
    expect(app.page.locator(".xtick").get_by_text(HUB, exact=True)).to_be_visible()

    app.page.get_by_role("slider").press("ArrowRight")  # 1.5 : 1 moves 60% of the way
    expect(app.metric("Lowest chance")).to_have_text("20%")
    app.refresh()
    expect(app.metric("Transplants on average")).to_have_text("3.80")

    app.tab("Plans")
    expect(frame.locator("#legend")).to_contain_text("Gives in this plan")
    app.tab("One patient")
    app.choose("Patient", FORMULA)
    app.see(f"donor {FORMULA} d → patient {HUB}; donor {HUB} d → patient {FORMULA}")
    assert app.main.locator("b, img").count() == 0


def test_comparing_policies_and_a_scenario(app, server):
    app.open("Compare", saved_rivals(server.data))
    app.expand("Try a what-if")
    app.click("Add a what-if")
    form = app.page.locator(".st-key-scenario")
    app.fill("Name of the what-if", IMAGE, form)
    app.choose("Patients who withdraw, with their donors", IMAGE, form)
    app.choose("Altruists who withdraw", "giver", form)
    app.click("Save the what-if")
    app.click("Compare all policies")
    app.see("Without 1 patient and 1 altruist")
    expect(app.button("Cancel")).to_have_count(0)
    app.settle()
    what_if = app.page.locator(".kep-row").filter(has_text=f"What if: {IMAGE}")
    expect(what_if.locator("data")).to_have_text(["2.00", "2", "0%", "5", "50%", "33.3%"])
    app.tab("Brief for a board")
    expect(app.page.frame_locator("iframe").locator("body")).to_contain_text("What it gains")
    assert b"Help the worst off" in app.download("Printable brief").read_bytes()

    app.tab("Measures for researchers")
    expected = column(app.rows("Price of fairness"), "Policy", "Transplants on average")
    assert expected["Most transplants (Utilitarian)"] == "4.00"
    assert expected["Help the worst off: fairness first (Rawls, Single)"] == "3.50"
    scores = column(app.rows("A chance for all (Nash)"), "Policy", "Help the worst off (Rawls)")
    assert scores["Help the worst off: balanced (Rawls, NSWP)"] == "0.250"
    app.tab("Who gains and loses")
    app.choose("Changing to", "Help the worst off: fairness first")
    assert column(app.rows("Change"), "Patient", "Change") == {
        FORMULA: "+50.0 percentage points",
        IMAGE: "−50.0 percentage points",
        LINK: "−50.0 percentage points",
    }
    book = app.download("Export to Excel")
    # The over-time lottery is among them, and it plans for failures.
    at_worst = column(sheet_rows(book, "Measures"), "Policy", "Planned at worst")
    assert at_worst["Most transplants (baseline)"] == 4
    chances = column(sheet_rows(book, "Chances"), "Patient", f"What if: {IMAGE}")
    assert (chances[FORMULA], chances[IMAGE]) == (1, 0)

    app.tab("Outcomes")
    app.click("Use this policy Worst off, in turn")
    expect(app.metric("Lowest chance")).to_have_text("50%")


def test_sealing_drawing_exporting_and_verifying(app, server):
    app.open("Draw", saved_rivals(server.data))
    write_pool(RIVALS, app.folder / "rivals.xlsx")
    app.see("has 3 transplants, against 4 for the plan with the most transplants")
    app.tab("Practice")
    app.field("Practice seed").fill("try")
    app.click("Make a practice draw")
    app.see("It decides nothing")
    app.tab("Official draw")
    app.confirm()
    app.seal(f"Saturday {IMAGE}")
    lottery = app.download("Lottery file")
    fingerprint = hashlib.sha256(lottery.read_bytes()).hexdigest()
    app.see(fingerprint)

    app.draw(SCRIPT)
    app.refresh()
    app.expand("Files for an auditor")
    record = app.download("Record (JSON)")
    drawn = json.loads(record.read_text())
    digest = hashlib.sha256(f"{fingerprint}:{SCRIPT}".encode()).hexdigest()
    assert drawn["ticket"] == int(digest, 16) % 10**9
    assert (
        main(["verify", str(record), str(lottery), "--pool", str(app.folder / "rivals.xlsx")]) == 0
    )
    patients = [t["patient"] for exchange in drawn["exchanges"] for t in exchange["transplants"]]
    assert [row["patient"] for row in sheet_rows(app.download("Excel"), "Plan")] == patients
    rows = csv.DictReader(app.download("CSV").read_text("utf-8-sig").splitlines())
    assert [row["patient"] for row in rows] == [n.replace(FORMULA, f"'{FORMULA}") for n in patients]
    assert "solo d" in [row["Last donor"] for row in app.rows("Last donor")]
    report = app.context.new_page()
    report.goto(app.download("Printable report").as_uri())
    expect(report.locator("body")).to_contain_text(fingerprint)
    expect(report.locator("body")).to_contain_text(HUB)
    report.close()

    app.expand("Draw again")
    app.draw("second", "The seed was mistyped")
    app.tab("Log")
    log = column(app.rows("Ticket"), "Seed", "Kind")
    assert log == {SCRIPT: "Official draw", "second": "Official REDRAW"}

    app.tab("Verify a draw")
    app.upload("Draw or repair record", record)
    app.upload("Lottery file", lottery)
    app.see("The draw passes the check.")
    forged = app.folder / "forged.json"
    forged.write_text(json.dumps(drawn | {"seed": "another"}))
    app.upload("Draw or repair record", forged)
    app.see("The draw FAILS the check.")
