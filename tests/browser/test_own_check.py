"""A patient checks a draw with their letter and the notice, and an auditor on the Verify tab."""

import json
import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kepfair import Policy, Pool, lottery_bytes, solve, write_pool
from kepfair.charts.graph import graph_page
from kepfair.charts.layouts import overview
from kepfair.cli import main
from kepfair.programme.team import require_second_person
from tests.browser.signed_in import server_with_sign_in
from tests.dashboard.rivals import FORMULA, IMAGE, RIVALS, saved_rivals
from tests.lottery import test_optimality as optimality
from tests.lottery.forged import forged_draw
from tests.programme.filled import programme_in, with_team

SEEDS = ["4-11-23", "Zürich, café ☃", "Zu\u0308rich 𝟕", " a\r\nb</script><!-- "]
CENTRES = Pool(
    [
        replace(patient, attributes={"centre": "North" if patient.id == FORMULA else "South"})
        for patient in RIVALS.patients
    ],
    RIVALS.donors,
    RIVALS.compatibilities,
)


@pytest.fixture
def offline(chromium):
    """A page with no network, which must ask for none and have no error."""
    context, troubles = chromium.new_context(offline=True), []
    context.on("request", lambda sent: sent.url.startswith("file:") or troubles.append(sent.url))
    page = context.new_page()
    page.on("pageerror", lambda error: troubles.append(error))
    yield page
    context.close()
    assert troubles == []


def read_letters(page, path):
    """By patient, the fingerprint and the lines of tickets as their letter shows them."""
    page.goto(path.as_uri())
    return {
        letter.locator(".patient").inner_text(): (
            letter.locator(".fingerprint").inner_text(),
            "\n".join(letter.locator(".tickets li").all_inner_texts()),
        )
        for letter in page.locator("article").all()
    }


def answer(page, fingerprint, tickets):
    page.get_by_label("The tickets on your letter").fill(tickets)
    page.get_by_label("The fingerprint on your letter").fill(fingerprint)
    page.get_by_role("button", name="Check my tickets").click()
    return page.locator("#answer").inner_text()


def drawn_by_notice(page, notice, letters):
    page.goto(notice.as_uri())
    answers = {name: answer(page, *letter) for name, letter in letters.items() if letter[1]}
    assert all(re.match("You were (not )?drawn", text) for text in answers.values())
    return {name for name, text in answers.items() if text.startswith("You were drawn")}


def patients_in(record):
    exchanges = json.loads(record.read_bytes())["exchanges"]
    return {t["patient"] for exchange in exchanges for t in exchange["transplants"]}


def test_the_notice_agrees_with_the_draw_command(offline, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_pool(RIVALS, "pool.json")
    (tmp_path / "lottery.json").write_bytes(lottery_bytes(solve(RIVALS, Policy("leximin"))))
    flags = ["--pool", "pool.json", "--seed-source", "Saturday", "--out", "letters.html"]
    assert main(["letters", "lottery.json", *flags]) == 0
    letters = read_letters(offline, tmp_path / "letters.html")
    record, notice = tmp_path / "record.json", tmp_path / "notice.html"
    for seed in SEEDS:
        assert main(["draw", "lottery.json", "--seed", seed, "--out", "record.json"]) == 0
        assert main(["notice", "record.json", "lottery.json", "--out", "notice.html"]) == 0
        assert drawn_by_notice(offline, notice, letters) == patients_in(record)
        ticket = json.loads(record.read_bytes())["ticket"]
        expect(offline.locator("#redone")).to_contain_text(f"also gets ticket {ticket:,}.")
        assert offline.locator("#seed").text_content() == seed
        spelling = offline.locator("#spelling").inner_text()
        assert f"Characters: {len(seed)}." in spelling
        assert ("U+0308" in spelling) == ("\u0308" in seed)

    for tickets, words in {
        f"{ticket} to {ticket}": "You were drawn",
        f"0-{ticket - 1}; {ticket + 1} \N{EN DASH} 999 999 999": "You were not drawn",
        "": "Enter the tickets",
        "0 to 999,999,99": "cannot be read",
        "9 to 1": "cannot be read",
        "0 to 1,000,000,000": "cannot be read",
        "0 to 5\n7": "cannot be read",
        "0 to 5\n5 to 9": "overlap",
    }.items():
        assert words in answer(offline, "", tickets), tickets
    assert "another lottery" in answer(offline, "0" * 64, "0 to 999,999,999")

    notice.write_text(notice.read_text("utf-8").replace(f": {ticket}}}", ": 5}"), "utf-8")
    offline.reload()
    expect(offline.locator("#redone")).to_contain_text("This notice is wrong")
    expect(offline.get_by_role("button")).to_have_count(0)


def test_the_graph_works_by_keyboard_and_has_a_table(offline, tmp_path):
    (path := tmp_path / "graph.html").write_text(
        graph_page(RIVALS, overview(RIVALS), None, {}), "utf-8"
    )
    offline.goto(path.as_uri())
    offline.wait_for_function("() => network.getBoundingBox('label 0').left")
    for button in ("Zoom in", "Zoom out", "Fit to the frame", "Show as a table"):
        offline.keyboard.press("Tab")
        expect(offline.get_by_role("button", name=button)).to_be_focused()
    offline.keyboard.press("Tab")
    before = offline.evaluate("() => network.getViewPosition().x")
    offline.keyboard.press("ArrowRight")
    offline.wait_for_function("x => network.getViewPosition().x > x", arg=before)
    offline.keyboard.press("Shift+Tab")
    offline.keyboard.press("Enter")
    expect(offline.get_by_role("cell", name="Donor giver to patient solo")).to_be_visible()
    expect(offline.locator("canvas")).to_be_hidden()


def test_the_verify_tab_solves_again_and_compares_with_the_announcement(app):
    record, lottery, pool = (app.folder / f"{name}.json" for name in ("record", "lottery", "pool"))
    write_pool(optimality.RIVALS, pool)
    files = forged_draw(optimality.favouring(Policy("leximin"), 0.9), "café")
    for path, data in zip((record, lottery), files, strict=True):
        path.write_bytes(data)
    app.open("Draw")
    app.tab("Verify a draw")
    app.upload("Draw or repair record", record)
    app.upload("Lottery file", lottery)
    app.see("This workspace does not have the lottery's pool.")
    app.upload("Pool file for checking this draw", pool)
    app.see("Patient a gains most, with a chance of 90.0%")
    app.never("The draw passes the check.")
    app.tick("Solve the policy again")
    app.see("The draw passes the check.")
    app.fill("Announced seed", "cafe")
    app.see("The announced seed is “cafe”, and the record has “café”.")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_team_draws_and_each_patient_reproduces_their_result(visit, provider, offline, tmp_path):
    team = {role: f"{role}@clinic.example" for role in ("coordinator", "approver", "viewer")}
    with server_with_sign_in(tmp_path, provider, visit) as (server, browser_of):
        query = saved_rivals(server.data, "one@example.org", pool=CENTRES)
        require_second_person(with_team(programme_in(server.data, "one@example.org"), **team), True)
        coordinator = browser_of(team["coordinator"])
        coordinator.open("Draw", query)
        coordinator.confirm()
        coordinator.ask_to_seal("Saturday's numbers")
        coordinator.never("Letters for patients")
        approver = browser_of(team["approver"])
        approver.open("Draw", query)
        approver.approve()
        approver.see("Announce it")

        viewer = browser_of(team["viewer"])
        viewer.open("Draw", query)
        viewer.see("Saturday's numbers")
        viewer.never("Letters for patients")

        coordinator.refresh()
        coordinator.expand("Letters for patients")
        coordinator.choose("Patient", IMAGE)
        letters = read_letters(offline, coordinator.download("1 letter to print"))
        coordinator.tick("A centre")
        letters |= read_letters(offline, coordinator.download("1 letter to print"))
        assert list(letters) == [IMAGE, FORMULA]
        coordinator.draw("4, 8, 15 à Genève")
        coordinator.expand("Files for an auditor")
        notice, record = map(coordinator.download, ("Public notice", "Record (JSON)"))

        lottery = coordinator.download("Lottery file of this draw")
        approver.tab("Verify a draw")
        approver.upload("Draw or repair record", record)
        approver.upload("Lottery file", lottery)
        approver.see("No lottery is better for its policy.")
        approver.see("That is what the record says")

    # The server has gone. The two are rivals, so just one of them is drawn.
    drawn = drawn_by_notice(offline, notice, letters)
    assert len(drawn) == 1 and drawn == patients_in(record) & set(letters)
    expect(offline.locator("body")).to_contain_text("Official draw")
