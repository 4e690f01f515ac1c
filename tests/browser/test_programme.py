"""A programme's own rule, from entering it to a verified draw."""

import json
import re

from playwright.sync_api import expect

import kepfair
from kepfair.cli import main
from kepfair.fairness.policy import Policy
from kepfair.fairness.presets import PRESETS, preset
from kepfair.importing.points_file import points_rows, read_points
from kepfair.records.lottery_file import parse_lottery
from kepfair.samples import sample_pool
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, SCRIPT, saved_rivals

UK = PRESETS["uk"].rule


def test_from_the_uk_rule_to_a_verified_draw_with_failures(app):
    pool = sample_pool("sparse")
    app.sample("A highly sensitised pool")
    app.go("Programme")
    app.choose("What is your current rule?", "UK rule")
    app.see("It is not that programme's own software.")
    app.see("The lottery has taken this rule's caps.")

    app.go("Scheme")
    app.never("What is your current rule?")
    app.expand("Would a lottery change anything?")
    app.click("Check whether a lottery would help")
    app.see("a lottery would change nothing")
    stages = kepfair.room(pool, preset("uk")).stages
    assert [int(row["Sometimes matched"]) for row in app.rows("After")] == [
        len(s.possible) for s in stages
    ]
    criteria = [stage for stage in stages if stage.possible][-1].criteria
    app.click("Use this as the policy")
    assert "This policy keeps the current rule's" in app.headline()

    app.go("Programme")
    app.choose("Crossmatches fail", "More often at a higher PRA")
    app.fill("Band 4: failures (%)", 45)
    app.tick("what is left of it may go ahead")
    app.go("Scheme")
    app.expand("Waiting and compatible pairs")
    app.choose("Give more weight to patients by", "waiting_months")
    policy = Policy(
        max_chain=2,
        max_loss=2,
        maximal=True,
        even_ties=True,
        criteria=criteria,
        failure="pra",
        failure_bands=[(0, 0.05), (25, 0.2), (50, 0.35), (75, 0.45)],
        recourse="internal",
        claims="waiting_months",
        current=UK,
    )
    solution = kepfair.solve(pool, policy)
    app.refresh()
    expect(app.metric("Transplants on average")).to_have_text(f"{solution.transplants:.2f}")
    app.see(f"of {solution.planned_transplants:.2f} planned")

    app.go("Draw")
    app.see(re.compile(r"expected to go ahead, against [\d.]+ for the current rule"))
    app.confirm()
    app.seal("Saturday")
    lottery = app.download("Lottery file")
    assert lottery.read_bytes() == kepfair.lottery_bytes(solution)
    app.draw("4 8 15")
    app.expand("Files for an auditor")
    record = app.download("Record (JSON)")
    drawn = parse_lottery(lottery.read_bytes()).plans[json.loads(record.read_text())["plan"]]
    assert len(app.rows("Chance of going ahead")) == len(drawn.exchanges)

    app.tab("Verify a draw")
    app.upload("Draw or repair record", record)
    app.upload("Lottery file", lottery)
    app.see("The draw passes the check.")
    app.see("every plan is possible and obeys the rules")
    kepfair.write_pool(pool, app.folder / "pool.json")
    assert main(["verify", str(record), str(lottery), "--pool", str(app.folder / "pool.json")]) == 0


def click_cell(app, across, row):
    """The grid is a canvas, so a cell is found by its place: a share of the width, and a row."""
    grid = app.page.get_by_test_id("stDataFrame").filter(visible=True)
    place = {"x": across * grid.bounding_box()["width"], "y": 33 * (row + 0.5)}
    grid.hover(position=place)
    app.settle()
    grid.click(position=place)
    app.settle()


def type_in_cell(app, across, row, text):
    click_cell(app, across, row)
    app.page.keyboard.press("Enter")
    editor = app.page.locator("#portal").locator("input, textarea")
    editor.fill(text)
    editor.press("Enter")
    expect(editor).to_have_count(0)
    app.settle()


def test_points_are_uploaded_edited_and_downloaded(app, server):
    app.open("Scheme", saved_rivals(server.data, policy=Policy("utilitarian", criteria=["score"])))
    expect(app.metric("Transplants on average")).to_have_text("3.00")
    app.expand("Points for the lottery")
    app.tick("Score transplants by a points table")
    expect(app.metric("Transplants on average")).to_have_text("4.00")

    file = app.folder / "faulty.csv"
    file.write_text(f"label,points,when\n{SCRIPT},lots,\n")
    app.upload("Replace it with a points file", file)
    app.see("The file was not used")
    file = app.folder / "ours.csv"
    file.write_text(f"label,points,when\n{SCRIPT},1,\n{IMAGE},10,patient pra at least 80\n")
    app.upload("Replace it with a points file", file)
    expect(app.metric("Transplants on average")).to_have_text("3.00")
    app.choose("Show the points from donor", f"{HUB} d")
    app.choose("To patient", FORMULA)
    points = {row["Line"]: row["Points"] for row in app.rows("Looked at")}
    assert points == {SCRIPT: "1", IMAGE: "10", "In all": "11"}

    type_in_cell(app, 0.8, 2, "patient height above 2")
    app.see(re.compile("cannot be used on this pool.*patient height", re.DOTALL))
    type_in_cell(app, 0.8, 2, "whenever")
    app.see("Your last change is not in use.")
    type_in_cell(app, 0.8, 2, "patient pra at most 20")
    expect(app.metric("Transplants on average")).to_have_text("4.00")
    type_in_cell(app, 0.33, 2, "2.5")
    app.choose("Show the points from donor", f"{HUB} d")
    line = app.page.locator(".kep-table").get_by_text(SCRIPT)
    expect(line).to_be_visible()
    click_cell(app, 0.015, 1)
    app.page.keyboard.press("Delete")
    expect(line).to_have_count(0)
    app.settle()
    app.refresh()
    app.expand("Points for the lottery")
    rows = points_rows(read_points(app.download("Points as Excel")))
    assert [tuple(row.values()) for row in rows] == [(IMAGE, 2.5, "", "patient pra at most 20%")]
    assert app.main.locator("b, img").count() == 0
