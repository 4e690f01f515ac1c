"""The Simulate years page: from a sample to the report, and a programme's own history."""

import re

from openpyxl import load_workbook
from playwright.sync_api import expect

import kepfair
from kepfair.samples import sample_pool

LOTTERY, CURRENT = "Over-time lottery", "UK rule with waiting points"


def test_from_a_sample_to_the_report(app):
    app.sample("A highly sensitised pool")
    app.go("Over time")
    app.never("Random seed")
    app.see("My policy from the Fair lottery page")
    app.field("Policies to try").press("Backspace")
    app.page.keyboard.press("Escape")
    app.choose("Policies to try", LOTTERY)
    app.choose("Patients and donors to simulate", "My pool, then made-up arrivals")
    app.fill("Years", 0.5)
    app.fill("Simulated histories", 3)
    app.click("Run the simulation")
    app.see("These are averages over 3 histories.")

    start = sample_pool("sparse")
    histories = [kepfair.generate_history(seed, start=start, rounds=2) for seed in range(3)]
    rule = kepfair.preset("uk-waiting", concept="utilitarian")
    outcomes = kepfair.simulate(histories, {CURRENT: rule, LOTTERY: kepfair.preset("over-time")})
    app.refresh()
    # Half a year has the two rounds that the library runs, so its rates are twice their counts.
    yearly = f"{2 * outcomes.difference(CURRENT, 'transplants').mean:.1f}".removesuffix(".0")
    app.see(answer := f"gives {yearly} transplants a year")
    app.see(f"Compared with the current rule, “{LOTTERY}” gives")
    for tab in ("Gains", "Who is transplanted, and when", "Who is waiting"):
        app.tab(tab)
        expect(app.page.locator(".js-plotly-plot").filter(visible=True).first).to_be_visible()
    app.tab("Every measure")
    mean = outcomes.difference(LOTTERY, "transplants").mean
    assert [row["This policy"] for row in app.rows("Verdict")[:3:2]] == [
        f"{2 * mean:.1f}",
        f"{mean:.1f}",
    ]
    app.tab("What was assumed")
    assumed = {row["Subject"]: row["What was assumed"] for row in app.rows("Subject")}
    assert assumed["Length"] == "It lasts 0.5 years. Today a round is held every 3 months."
    assert load_workbook(app.download("Results as Excel"))["Runs"].max_row == 7

    report = app.context.new_page()
    report.goto(app.download("Printable report").as_uri())
    expect(report.get_by_text(answer)).to_be_visible()
    expect(report.get_by_role("img", name="PRA 95+")).to_have_count(2)


def test_results_come_while_it_runs_and_it_goes_on_after_a_cancel(app):
    app.open("Over_time")
    app.fill("Years", 0.5)
    app.fill("Simulated histories", 500)
    app.button("Run the simulation").click()
    app.see("so far.")
    app.page.reload()
    for step in ("Cancel", "Go on", "Cancel"):
        app.button(step).click()
    app.see("of 1,500 runs, which are saved")


def test_a_table_with_dates_is_asked_about_and_replayed(app, tmp_path):
    app.open("Over_time")
    app.choose("Patients and donors to simulate", "Our past rounds, from a file")
    book = load_workbook(app.download("Example table"))
    book["History"]["G2"] = "03/01/2024"
    book.save(path := tmp_path / "![](x).xlsx")
    app.upload("History file", path)
    app.see("03/01/2024 can be read in two ways")
    app.choose("Answer 1", "Day 3 of month 1")
    app.click("Use these answers")
    app.see("It has 4 rounds, 5 patients, 1 altruist and 1 transplant that would not go ahead.")
    app.fill("Times to replay it", 2)
    app.click("Run the simulation")
    app.see(f"The current rule, “{CURRENT}”, gives 5 transplants")
    app.choose("Simulation", "Start a new simulation")
    app.see("It has 4 rounds, 5 patients")


def test_designs_are_ranked_and_the_form_keeps_its_settings(app):
    app.open("Over_time")
    app.never("More altruists a year")
    app.fill("Years", 0.5)
    app.fill("Simulated histories", 2)
    app.expand("More settings")
    app.fill("Name", "For the <b>board</b>")
    app.fill("Pairs who arrive in a year", 0)
    app.see("A programme needs pairs")
    expect(app.button("Run the simulation")).to_be_disabled()
    app.fill("Pairs who arrive in a year", 60)
    app.see("It should take under a minute.")
    app.click("What would help most")
    app.see("These are averages over 2 histories.")
    expect(app.field("Simulation")).to_have_value(re.compile("^For the <b>board</b>"))
    asks = {row["Change"]: row["What it would need"] for row in app.rows("What it would need")}
    assert asks["Matching every month"] == "12 rounds a year instead of 4"
    assert asks["5 more altruists a year"] == "5 more altruists a year"

    # The current rule alone has no tab of gains, which is the one that was open.
    app.choose("Simulation", "Start a new simulation")
    expect(app.field("Years")).to_have_value("0.5")
    app.expand("More settings")
    expect(app.field("Pairs who arrive in a year")).to_have_value("60")
    app.field("Policies to try").press("Backspace")
    app.page.keyboard.press("Escape")
    app.settle()
    app.click("Run the simulation")
    app.see("These are averages over 2 histories.")
    app.see("A higher line means more transplants")
    expect(app.page.get_by_role("tab", name="Gains")).to_have_count(0)
