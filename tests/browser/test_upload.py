"""The upload: its questions, companion files, bad files, the template and the downloads."""

import pytest
from playwright.sync_api import expect

from kepfair.importing.pools import load_pool
from tests.importing.saved_forms import (
    ARCS,
    DAT,
    PEOPLE,
    POOL,
    ROWS,
    WMD,
    as_csv,
    as_xlsx,
    with_column,
)


@pytest.fixture
def add(app, tmp_path):
    """Uploads a file with this name and content."""
    app.open("Pool")
    (tmp_path / "uploads").mkdir()

    def upload(name, content):
        path = tmp_path / "uploads" / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        app.expand("Load a pool")
        app.upload("Pool file", path)

    return upload


def current_pool(app, label="UK JSON"):
    app.tab("Details and download")
    return load_pool(app.download(label)).pool


def test_it_asks_which_sheet_and_which_columns(app, add):
    header = ["Spender", "Donor ABO", "Empfänger", "Patient ABO", "![](x)", "Passt zu"]
    add("lauf.xlsx", as_xlsx(Notizen=[["geprüft"]], Paare=[header, *ROWS[1:]]))
    app.choose("Role of sheet 2", "Main table of donors and patients")
    app.see("cannot tell what some columns of lauf.xlsx hold")
    app.choose("Role of column A of sheet 2", "Donor's id")
    app.choose("Role of column C of sheet 2", "Patient's id (the donor's own patient)")
    app.choose("Role of column F of sheet 2", "Patients they can give to")
    app.choose("Role of column E of sheet 2", "Patient's PRA")
    app.accept()
    assert current_pool(app, "Excel") == POOL


def test_companions_join_a_pool_and_a_bad_file_leaves_it_as_it_was(app, add):
    add("graph.wmd", WMD)
    add("graph.dat", DAT)
    app.click("Correct the pool")
    assert current_pool(app).patients[0].blood_group == "A"

    add("people.csv", as_csv(PEOPLE))
    app.see("If the compatibilities are in another file")
    add("list.csv", as_csv([["donor", "patient"], *ARCS]))
    app.see("how kepfair would read people.csv and list.csv")
    app.accept()

    add("bad.csv", as_csv(ROWS).replace("85,P2", "185,![](x)"))
    app.see("nothing has changed")
    assert [row["Where"] for row in app.rows("What to do")] == ["bad.csv, row 2, column E (pra)"]
    questions = app.page.locator('[class*="st-key-open-question"]')
    expect(questions.filter(has_text="'![](x)'")).to_be_visible()
    app.never("Next: choose a policy")
    app.click("Cancel the upload")
    assert current_pool(app, "CSV") == POOL


def test_the_template_loads_and_a_code_page_can_be_chosen(app, add):
    add("wrong.csv", "name,price\ntea,3\n")
    app.see("cannot tell what some columns of wrong.csv hold")
    app.never("have been replaced")
    add("filled.xlsx", app.download("Excel template").read_bytes())
    app.see("The earlier files in the box have been replaced")
    app.accept()
    add("kyiv.csv", as_csv(with_column("centre", ["Київ"] * 5)).encode("cp1251"))
    app.see("read as Western European")
    app.choose("If letters look wrong, choose the file's alphabet", "Cyrillic")
    app.accept()
    assert current_pool(app).patients[0].attributes == {"centre": "Київ"}
