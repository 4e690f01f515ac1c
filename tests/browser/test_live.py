"""Watching a solve, and stopping it. The server holds each solve for as long as a test needs."""

import pytest
from playwright.sync_api import expect

from kepfair import Policy, generate_pool, lottery_bytes, solve
from kepfair.programme.store import Store
from kepfair.solver.backends.choice import mosek_status
from tests.browser.held import HeldServer
from tests.programme.filled import programme_in, start

POOL = generate_pool(48, 3, seed=1)


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    with HeldServer(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(autouse=True)
def released(server):
    yield
    server.release()


def saved_pool(server, pool):
    workspace = Store(server.data).create("", "Generated")
    start(workspace, pool)
    return f"?workspace={workspace.id}"


def test_a_long_solve_goes_on_until_it_is_cancelled(app, server):
    server.hold("leximin")
    app.open("Pool")
    app.tab("Generate")
    app.choose("Kind of pool", "Few compatibilities")
    app.field("Pairs").fill("600")
    app.field("Altruists").fill("20")
    app.click("Generate the pool")
    expect(app.metric("Patients")).to_have_text("600")
    app.see("people are shown in groups")
    app.tick("Show single pairs")
    app.see("Search for a patient to see all of theirs")
    app.go("Scheme")
    app.choose("What fair means", "Leximin")
    app.button("Find the lottery").click()
    expect(app.metric("Plans found")).to_be_visible()

    app.go("Workspaces")
    app.page.locator(".st-key-navigation").get_by_role("link", name="Fair lottery").click()
    app.see("Working.")
    app.page.reload()
    app.see("Best lottery so far.")
    app.button("Cancel").click()
    app.see("not proven best: the search was cancelled")
    assert "This policy" in app.headline()

    app.go("Draw")
    app.see("not proven best: the search was cancelled")
    app.see("it cannot be reproduced")
    app.seal("Saturday")
    app.see("Nothing was sealed")


def test_the_papers_rounds_are_shown_as_they_happen(app, server):
    server.hold("rawls", pricings=1)
    app.open("Scheme", saved_pool(server, POOL))
    app.never("Time limit, in seconds")
    app.expand("Method and time limit")
    app.see(mosek_status())
    app.choose("Method", "as published")
    app.choose("What fair means", "Rawls")
    app.button("Find the lottery").click()
    live = app.page.locator(".st-key-live")
    for cell in ("(master)", "(pricing)", "CBC"):
        expect(live.get_by_role("cell", name=cell).first).to_be_visible()
    shown = [
        (part, part.text_content())
        for part in (live.get_by_text("Time elapsed:"), live.locator("tbody"))
    ]
    server.hold("rawls", pricings=4)
    for changing, before in shown:
        expect(changing).not_to_have_text(before)
    app.button("Cancel").click()
    app.see("it cannot be reproduced")

    server.hold("nash")
    app.fill("Time limit, in seconds", 3)
    app.choose("What fair means", "Nash")
    app.button("Find the lottery").click()
    app.see("the time limit stopped the search")
    app.fill("Time limit, in seconds", "")
    app.never("for at most")


def test_a_cancelled_confirmation_leaves_the_choice_to_the_user(app, server):
    app.open("Scheme", saved_pool(server, POOL))
    app.button("Find the lottery").click()
    app.see("is proven best for this policy")
    app.go("Draw")
    server.hold("nash")
    app.button("Double-check this lottery").click()
    app.see("Time elapsed:")
    app.button("Cancel").click()
    app.see("No second opinion.")
    app.settle()
    app.seal("Saturday")
    app.see("Nothing was sealed")
    app.tick("Seal it although it is not confirmed")
    app.seal("Saturday")
    app.see("Sealed at")
    app.see("No second opinion.")


def test_the_lottery_so_far_is_shown_but_only_the_finished_one_is_kept(app, server, visit):
    server.hold("nash")
    app.open("Scheme", query := saved_pool(server, POOL))
    app.button("Find the lottery").click()
    app.see("Best lottery so far. It is not proven best")
    expect(app.metric("Transplants on average")).to_be_visible()
    pictures = app.page.locator(".st-key-live img")
    expect(pictures).to_have_count(4)  # The front, its whole rectangle, the bound and the plans.
    app.see("(column generation)")

    # The seconds go on, so the chart changes. It must do so in place, or it would blink.
    rounds = pictures.last.element_handle()
    expect(pictures.last).not_to_have_attribute("src", rounds.get_attribute("src"))
    assert rounds.evaluate("picture => picture.isConnected && picture.naturalWidth > 0")

    second = visit(server.url)
    second.open("Scheme", query)
    second.see("Best lottery so far.")
    second.go("Draw")
    second.never("Double-check this lottery")
    assert programme_in(server.data).results.policies(POOL) == []

    server.release()
    app.see("is proven best for this policy")
    app.never("Best lottery so far.")
    saved = programme_in(server.data).results.find(POOL, Policy())
    assert lottery_bytes(saved.solution) == lottery_bytes(solve(POOL))


def test_compare_fills_a_row_before_its_proof_and_keeps_none_that_is_cancelled(app, server):
    server.hold("if")
    app.open("Compare", saved_pool(server, POOL))
    app.button("Compare all policies").click()
    coming = app.page.locator(".kep-coming").filter(has_text="This is the best lottery so far.")
    expect(coming.filter(has_text="Individual fairness")).to_be_visible()

    server.hold("rawls")
    expect(coming.filter(has_text="Rawls").locator("data").first).to_be_visible()
    app.see("Export to Excel")
    expect(coming).to_have_count(1)
    app.button("Cancel").click()
    app.see("Cancelled, with 2 of")
    expect(coming).to_have_count(0)
    saved = programme_in(server.data).results.policies(POOL)
    assert {policy.concept for policy in saved} == {"utilitarian", "if"}
