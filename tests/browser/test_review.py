"""A laboratory's sheet goes through the review, and a corrected one through its saved profile."""

import pytest
from playwright.sync_api import expect

from kepfair import read_pool
from tests.importing.saved_forms import book, graph

SHEET = """
Paired donation, spring run
Giver code|Gp (giver)|Donor HLA-A||Donor HLA-B||Taker code|Gp (taker)|Forbudt|Comments
D1|O|1|2|8|44|P1|A|A2|A24 also unacceptable
D2|O|3|24|7|35|P2|O|B7|Interpreter needed
||||||||B51|
D3|O|2|11|51|62|P3|B|B62|![](x)
Total|||||||||
"""
ROLES = {
    "A": "Donor's id",
    "G": "Patient's id (the donor's own patient)",
    "B": "Donor's blood group",
    "H": "Patient's blood group",
    "I": "Patient's unacceptable antigens",
}


@pytest.fixture
def save(tmp_path):
    def merge(sheet):
        sheet.merge_cells("C2:D2")
        sheet.merge_cells("E2:F2")

    def write(name, text):
        (path := tmp_path / name).write_bytes(book(merge, Typings=text))
        return path

    return write


def pool_in_use(app):
    app.tab("Details and download")
    return read_pool(app.download("UK JSON"))


def test_a_sheet_is_reviewed_and_its_correction_read_by_the_profile(app, save):
    app.open("Pool")
    app.upload("Pool file", save("spring.xlsx", SHEET))
    app.see("cannot tell what some columns of spring.xlsx hold")
    for letter, role in ROLES.items():
        app.choose(f"Role of column {letter}", role)
    expect(app.field("Role of column D")).to_have_value("Donor's HLA typing")
    expect(app.button("Confirm this reading")).to_be_disabled()
    question = app.page.locator('[class*="st-key-open-question"]').filter(has_text="names A24")
    expect(question).to_contain_text("column J (Comments)")
    expect(question.get_by_role("cell", name="P1", exact=True)).to_be_visible()
    assert question.bounding_box()["y"] < app.button("Confirm this reading").bounding_box()["y"]
    app.answer("no id of its own", "It goes on from the row above")
    app.answer("names A24", "Add to what patient P1 cannot accept")
    expect(app.review_row("names A24")).to_contain_text("You answered: add to what patient P1")
    assert [row["Why"] for row in app.rows("Left out")] == [
        "It is a title or a note",
        "It holds totals",
    ]
    app.never("Next: choose a policy")
    app.accept()
    app.see("“spring” has 3 patients, and none of them can be matched")
    assert graph(pool_in_use(app)) == "D1>P2 D1>P3 D2>P3"
    profile = app.download("Reading profile")

    corrected = save("summer.xlsx", SHEET.replace("D3|O|2|11|51", "D3|O|3|11|18"))
    app.refresh()
    app.expand("Load a pool")
    app.upload("Pool file", corrected)
    app.see("answers that you gave for spring.xlsx")
    app.never("Needs an answer")
    app.accept()
    pool = pool_in_use(app)
    assert graph(pool) == "D1>P2 D1>P3 D2>P3 D3>P1 D3>P2"
    with pytest.warns(UserWarning):
        assert read_pool(corrected, reading=profile) == pool

    app.expand("Load a pool")
    app.upload("Pool file", save("autumn.xlsx", SHEET.replace("Interpreter needed", "new DSA B8")))
    app.see("names B8")
    app.see("Until this upload is confirmed, the pool in use is spring")
    app.never("Next: choose a policy")
    app.click("Cancel the upload")
    assert pool_in_use(app) == pool


def test_what_was_read_is_said_only_of_the_pool_in_use(app, tmp_path):
    app.sample("From HLA typings")
    (path := tmp_path / "two.csv").write_text("donor,patient,compatible_with\nDa,Pa,Pb\nDb,Pb,Pa\n")
    app.expand("Load a pool")
    app.tab("Upload")
    app.upload("Pool file", path)
    app.accept()
    app.see("Da can give to Pb")
    app.choose("Programme in use", "From HLA typings")
    app.never("Da can give to Pb")
