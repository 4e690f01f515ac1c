"""The Study many pools page: start, follow, cancel, resume, open and delete."""

import csv

from openpyxl import load_workbook
from playwright.sync_api import expect

from kepfair import Policy, generate_pool, solve, write_pool
from kepfair.study.folder import Study
from kepfair.study.library import Library

QUESTIONS = {
    "2. Fairness gained": "How much fairer",
    "3. Worst plan": "How bad is the worst plan",
    "4. Time": "solved within each time",
    "5. Number of plans": "How many plans",
    "6. Both aims": "Distance from the starting point",
    "7. Every meaning of fair": "How does each policy score",
}


def test_a_study_of_uploaded_pools_answers_every_question_and_reopens(app, tmp_path):
    pools = [generate_pool(12, 1, seed=seed) for seed in (1, 2)]
    paths = [tmp_path / name for name in ("a.csv", "b.csv", "![](x).json")]
    for pool, path in zip(pools, paths, strict=False):
        write_pool(pool, path)
    paths[2].write_text("{")
    app.open("Study")
    app.expand("More settings")
    app.fill("Name", "<b>x</b> ![](x)")
    app.choose("Pools", "Upload files")
    app.click("Start the study")
    app.see("A study needs pools")
    app.upload("Pool files", *paths)
    app.click("Start the study")
    app.see("39 results on 3 pools: 26 proven best, 13 failed")
    app.refresh()
    assert [row["Status"] for row in app.rows("Why")] == ["failed"]
    prices = [solve(pool, Policy("if", "nswp")).price_of_fairness for pool in pools]
    assert app.rows("Way of weighing")[2]["Equal chances (Individual fairness)"].startswith(
        f"{50 * sum(prices):.1f}% ±"
    )
    for tab, text in QUESTIONS.items():
        app.tab(tab)
        app.see(text)
        expect(app.page.locator(".js-plotly-plot").filter(visible=True).first).to_be_visible()
    assert load_workbook(app.download("Table and averages as Excel"))["Table"].max_row == 40
    table = app.download("Table as CSV")
    assert len(list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))) == 39

    app.page.get_by_role("button", name="Delete this study").click()
    app.click("Delete for good")
    app.see("Start the study")
    app.choose("Study", "Open the results of a study from a file")
    app.upload("table.csv", table)
    app.see("39 results on 3 pools")


def test_a_study_survives_a_refresh_and_goes_on_after_a_cancel(app):
    app.open("Study")
    app.fill("Pools of each kind", 50)
    app.button("Start the study").click()
    app.see("of 2,600 results")
    app.page.reload()
    for step in ("Cancel", "Go on with the study", "Cancel"):
        app.button(step).click()
    app.see("of 2,600 results, which are saved")


def test_another_owners_study_is_neither_listed_nor_opened(app, server, monkeypatch):
    monkeypatch.setenv("KEPFAIR_DATA", str(server.folder / "data"))
    theirs = Library("other@example.org").add(Study("Theirs", (Policy(),), ("pools",)), {"a": b"a"})
    app.open("Study", f"?study={theirs}")
    app.see("belongs to somebody else")
    app.field("Study").click()
    expect(app.page.get_by_role("option", name="Start a new study")).to_be_visible()
    app.never("Theirs")
