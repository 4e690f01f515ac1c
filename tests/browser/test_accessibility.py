"""The main journey works by keyboard, and axe-core finds no fault on any page or tab."""

from pprint import pformat

from axe_playwright_python.sync_playwright import Axe

from tests.browser.keyboard import Keyboard
from tests.dashboard.rivals import saved_rivals
from tests.programme.two_rounds import FIRST

# A rule that Streamlit itself breaks, with the element that does.
STREAMLITS_OWN = {"presentation-role-conflict": "stFileUploaderDropzone"}


def faults(app):
    """What breaks any of axe-core's default rules, which include WCAG 2.1 at levels A and AA."""
    app.page.mouse.move(0, 0)
    found = Axe().run(app.page).response["violations"]
    return [
        (rule["id"], node["html"][:200])
        for rule in found
        for node in rule["nodes"]
        if rule["id"] not in STREAMLITS_OWN or STREAMLITS_OWN[rule["id"]] not in node["html"]
    ]


def test_a_fault_is_noticed(app):
    app.open("Workspaces")
    app.main.evaluate("main => main.append(document.createElement('button'))")
    assert [rule for rule, _ in faults(app)] == ["button-name"]


def test_from_a_sheet_to_round_2_by_keyboard(app):
    keys, found = Keyboard(app), {}

    def check(text):
        app.see(text)
        app.settle()
        found[text] = faults(app)

    # No donor suits P10, who is therefore left for round 2.
    (app.folder / "march.csv").write_text(FIRST.replace("D8,", "D10,P10,99,\nD8,"))
    app.open()
    check("Why a lottery?")
    keys.press("Load your own pool")
    keys.upload("Upload", app.folder / "march.csv")
    check("Confirm this reading")
    keys.press("Confirm this reading")
    check("Next: choose a policy")
    keys.press("Next: choose a policy")
    keys.press("Find the lottery")
    check("Transplants on average")
    keys.press("Home")
    check("Round 1 has a lottery, which is not sealed yet.")
    keys.press("Next: seal the lottery")
    check("Double-check this lottery")
    keys.press("Double-check this lottery")
    keys.type("Where will the seed come from?", "Saturday")
    keys.press("Seal this lottery")
    check("The fingerprint was announced")
    keys.type("Seed", "4 8 15")
    keys.press("The fingerprint was announced before this seed was known", "Space")
    keys.press("Check the seed")
    check("Is this the seed, exactly?")
    keys.press("Make the official draw")
    check("The drawn plan")
    keys.press("when the operations are over")
    keys.press("Record it")
    check("Round 1 is over.")
    keys.press("Start round 2")
    keys.press("Home")
    check("Round 2 has its pool, and needs a lottery.")
    assert not any(found.values()), pformat(found)


def test_every_page_and_tab(app, server):
    app.open("Compare", saved_rivals(server.data))
    app.compare()
    found = {name: faults(app) for name in app.every_view()}
    assert len(found) > 25
    assert not any(found.values()), pformat(found)
