"""The questions about an upload are answered on the page, and the answers stay with the pool."""

import json

import pytest

from kepfair.importing.pools import load_pool
from tests.importing.saved_forms import UK_JSON, as_csv, graph, grid

PEOPLE = """
patient|pra|PRA class II|donor|status
Pa|5|90|Da|active
|||Da2|
Pb|>50|0|Db|active
Pc|95|0|Dc|![](x)
"""
MFI = "DSA (MFI)|Pa|Pb|Pc|Pz // Da||200|0|100 // Da2||7000|0|0 // Db|0||9100|0 // Dc|0|0||0"
TYPED = """
Luovuttaja|Veri L|Tyyppi|Saaja|Veri S|Kielletyt
Da|O|A1 B8 DR17|Pa|O|A1 DQ2
Db|O|A2 B44 DR4|Pb|A|DR3
Dc|O|A3 B7 DR15 DQ6|Pc|A|B7
"""
TYPED_ROLES = (
    *("Donor's id", "Donor's blood group", "Donor's HLA typing"),
    *(
        "Patient's id (the donor's own patient)",
        "Patient's blood group",
        "Patient's unacceptable antigens",
    ),
)


@pytest.fixture
def add(app, tmp_path):
    app.open("Pool")

    def upload(name, text):
        (path := tmp_path / name).write_text(as_csv(grid(text)) if "|" in text else text)
        app.upload("Pool file", path)

    return upload


def pool_in_use(app):
    app.tab("Details and download")
    return load_pool(app.download("UK JSON")).pool


def test_questions_are_answered_changed_and_kept(app, add):
    add("people.csv", PEOPLE)
    add("mfi.csv", MFI)
    app.see("questions about people.csv and mfi.csv")
    app.never("Next: choose a policy")
    app.answer("no patient is given for donor 'Da2'", "Another donor of patient Pa")
    app.fill("Or a number", 2000)
    app.answer("does not say whether these people take part", "They are left out")
    app.answer("the PRA that counts", "Each patient's highest")
    app.see("may or may not reach the 80%")
    app.fill("Number", 60)
    app.answer("there is no patient 'Pz'", "They have left: drop their compatibilities")
    app.see("2 pairs, with 3 donors, and 0 altruists take part, and 2 people are left out.")
    app.accept()
    pool = pool_in_use(app)
    assert (graph(pool), [p.pra for p in pool.patients]) == ("Da>Pb Db>Pa", [90, 60])

    app.expand("Load a pool")
    app.click("Review it again")
    app.fill("Or a number", 8000)
    app.accept()
    app.see("Da2 can give to Pb")

    app.refresh()
    assert graph(pool_in_use(app)) == "Da>Pb Da2>Pb Db>Pa"
    app.see("--answer blank-patient=second-donor --answer marks=8000")
    assert app.rows("Left out")[0] == {"Left out": "patient Pc", "Why": "status is '![](x)'"}


def test_a_history_offers_one_round(app, add):
    document = json.loads(UK_JSON)
    for arrival, recipient in enumerate(document["recipients"].values()):
        recipient |= {"arrival": arrival, "departure": 3}
    add("years.json", json.dumps(document))
    app.see("this is a history of 3 rounds")
    app.field("Number for 1").fill("1")
    app.click("Use these answers")
    assert graph(pool_in_use(app)) == "1>2 2>1"


def test_typings_are_assigned_by_hand_and_explained(app, add):
    add("typed.csv", TYPED)
    for letter, role in zip("ABCDEF", TYPED_ROLES, strict=True):
        app.choose(f"Role of column {letter}", role)
    app.accept()
    app.see("Da can give to Pc, and cannot give to Pb.")

    app.refresh()
    app.tab("Undecided")
    [need] = app.rows("Test needed")
    assert list(need.values())[:4] == ["Db", "type at DQ", "1", "Pa"]
    app.tab("Who can give, and why")
    app.choose("Patient", "Pb")
    app.see("the donor's DR17 counts as DR3, which is unacceptable")
