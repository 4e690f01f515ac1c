"""One browser on the dashboard, driven by what a user sees."""

import re
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError, expect

from kepfair.dashboard.components.navigation import PAGES, label_of, title_of

PATIENCE = 90_000
SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    const idle = app?.dataset.testScriptState === 'notRunning' && document.querySelector('h1')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]');
    if (!idle) window.idleSince = null;
    else window.idleSince ??= performance.now();
    return idle && performance.now() - window.idleSince > 150;
}"""
# A list that is fading out, or a panel that is still growing, looks ready but loses a click.
# The animations of a panel inside a folded one never end, and do not matter.
AT_REST = """() => !document.querySelector('[data-entering], [data-exiting]')
    && !document.getAnimations().some(moving => moving.playState === 'running'
        && moving.effect.target?.tagName === 'DETAILS' && moving.effect.target.checkVisibility())"""


class App:
    def __init__(self, browser, url, folder):
        self.url, self.folder, self.troubles = url, folder, []
        self.provider = None
        self.context = browser.new_context(
            viewport={"width": 1366, "height": 850},
            reduced_motion="reduce",
            ignore_https_errors=True,
        )
        self.context.set_default_timeout(PATIENCE)
        self.context.on("request", self._note_request)
        self.page = self.context.new_page()
        self.page.on("dialog", lambda dialog: self.troubles.append(f"script ran: {dialog.message}"))
        self.main = self.page.get_by_test_id("stMain")

    def _note_request(self, request):
        """Only the sign-in provider's own pages may ask for anything beyond our server."""
        if self.provider and any(
            at.startswith(self.provider) for at in (request.url, self.page.url)
        ):
            return
        foreign = request.url.startswith("http") and not request.url.startswith(f"{self.url}/")
        if foreign or urlsplit(request.url).path.endswith("/x"):  # the image in the id ![](x)
            self.troubles.append(f"request to {request.url}")

    def close(self):
        self.note_failures()
        self.context.close()
        return self.troubles

    def note_failures(self):
        crash = self.page.get_by_test_id("stException")
        self.troubles += crash.or_(self.page.get_by_text("An unexpected failure")).all_inner_texts()

    def settle(self):
        """Wait until the page has stopped running and redrawing."""
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(SETTLED, polling=40)
        self.note_failures()
        assert self.troubles == []

    def open(self, name="", query=""):
        """Type a page's address, as from a bookmark."""
        self.page.goto(f"{self.url}/{name}{query}")
        self.settle()

    def refresh(self):
        self.page.reload()
        self.settle()

    def go(self, name):
        """Follow the sidebar's link to the page that has this name in its address."""
        links = self.page.locator(".st-key-navigation")
        links.get_by_role("link", name=label_of(name), exact=True).click()
        expect(self.page.locator("h1")).to_have_text(title_of(name))
        self.settle()

    def button(self, label, within=None):
        name = re.compile(rf"(^|icon |download ){re.escape(label)}$")
        return (within or self.page).get_by_role("button", name=name).filter(visible=True)

    def click(self, label, within=None):
        self.button(label, within).click()
        self.settle()

    def tab(self, label):
        self.page.get_by_role("tab", name=label, exact=True).click()
        self.settle()

    def expand(self, label, within=None):
        summary = (within or self.page).locator("summary").filter(has_text=label, visible=True)
        self.page.wait_for_function(AT_REST)  # a panel that is folding still counts as open
        if summary.locator("..").get_attribute("open") is None:
            summary.click()
            expect(summary.locator("..")).to_have_attribute("open", "")
            self.page.wait_for_function(AT_REST)
            self.settle()

    def tick(self, label, within=None):
        (within or self.page).locator("label").filter(has_text=label, visible=True).click()
        self.settle()

    def field(self, label, within=None):
        name = re.compile(rf"(^|\. ){re.escape(label)}$")
        fields = (within or self.page).get_by_label(name).and_(self.page.locator("input"))
        return fields.filter(visible=True)

    def fill(self, label, text, within=None):
        self.field(label, within).fill(str(text))
        self.field(label, within).blur()
        self.settle()

    def choose(self, label, option, within=None):
        """The option may be given by the part of its name that is in brackets."""
        field, name = self.field(label, within), re.escape(option).replace("/", r"\/")
        offered = self.page.get_by_role("option", name=re.compile(rf"^({name}|.* \({name}\))$"))
        self._click_option(field, option, offered)
        field.blur()
        self.settle()

    def pick(self, label, text):
        """Add the option that has this text to a field for several."""
        offered = self.page.get_by_role("option").filter(has_text=text)
        self._click_option(self.field(label), text, offered)
        self.page.keyboard.press("Escape")
        self.settle()

    def _click_option(self, field, text, offered):
        # The list shuts if the page scrolls or is drawn again while it opens.
        for tries_left in range(5, -1, -1):
            field.scroll_into_view_if_needed()
            self.settle()
            field.click()
            field.fill(text)
            try:
                offered.wait_for(timeout=5000)
                self.page.wait_for_function(AT_REST)
                offered.click(timeout=5000)
                break
            except TimeoutError:
                if not tries_left:
                    raise
                field.blur()

    def upload(self, label, *paths):
        box = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            box.locator("input[type=file]").set_input_files(paths)
        self.settle()

    def download(self, label, within=None):
        # Each redraw gives the file a new address, so a click that crosses one gets nothing.
        for tries_left in range(2, -1, -1):
            self.settle()
            try:
                with self.page.expect_download(timeout=PATIENCE / 3) as started:
                    self.button(label, within).click()
                break
            except TimeoutError:
                if not tries_left:
                    raise
        path = self.folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def see(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def never(self, text):
        expect(self.page.get_by_text(text).filter(visible=True)).to_have_count(0)

    def metric(self, label):
        box = self.page.get_by_test_id("stMetric").filter(has_text=label)
        return box.get_by_test_id("stMetricValue")

    def rows(self, heading):
        """The table that has this heading, as a dictionary for each row."""
        header = self.page.get_by_role("columnheader", name=heading, exact=True)
        table = self.page.locator(".kep-table").filter(has=header, visible=True).first
        names, *rows = table.evaluate(
            "t => [...t.querySelectorAll('tr')].map(r => [...r.cells].map(c => c.textContent))"
        )
        return [dict(zip(names, row, strict=True)) for row in rows]

    def load(self, *paths):
        self.open("Pool")
        self.upload("Pool file", *paths)
        self.accept()

    def accept(self):
        """Confirm the reading of a table, and accept any changes to the pool in use."""
        review, loaded = self.button("Confirm this reading"), self.page.get_by_text("As read:")
        correction = self.button("Correct the pool")
        expect(review.or_(loaded).or_(correction).first).to_be_visible()
        if review.count():
            self.click("Confirm this reading")
        expect(correction.or_(self.page.get_by_text("Next: choose a policy"))).to_be_visible()
        if correction.count():
            self.click("Correct the pool")
        self.see("Next: choose a policy")
        self.settle()

    def review_row(self, text):
        """The row of the review that has this text."""
        return self.page.locator('.st-key-review [class*="st-key-review-"]').filter(has_text=text)

    def answer(self, doubt, option):
        line = self.page.get_by_test_id("stHorizontalBlock").filter(has_text=doubt).last
        self.choose("Answer", option, line)

    def sample(self, title):
        self.open("Pool")
        self.tab("Samples")
        self.click(title)
        self.see("Next: choose a policy")

    def confirm(self):
        self.button("Double-check this lottery").click()
        self.see("Confirmed.")
        self.settle()

    def seal(self, source):
        self.field("Where will the seed come from?").fill(source)
        self.click("Seal this lottery")

    def ask_to_seal(self, source):
        self.field("Where will the seed come from?").fill(source)
        self.click("Ask for approval")
        self.see("A seal is waiting for approval")

    def approve(self, kind="seal"):
        for part in ("settings", "exclusions", "warnings"):
            self.tick(f"I have checked the {part}")
        self.click(f"Approve and {kind}")

    def enter_seed(self, seed):
        self.field("Seed").fill(seed)
        self.tick("The fingerprint was announced")
        self.field("Seed").press("Enter")
        self.see("Is this the seed, exactly?")
        self.settle()

    def draw(self, seed, reason=None):
        self.enter_seed(seed)
        if reason:
            self.field("Why is another draw needed?").fill(reason)
        self.click("Make the redraw" if reason else "Make the official draw")
        self.see(f"The seed “{seed}” gives ticket")

    def headline(self):
        headline = self.page.locator(".st-key-headline")
        expect(headline).to_be_visible()
        self.settle()
        return headline.inner_text()

    def compare(self):
        self.click("Compare all policies")
        self.see("Brief for a board")
        expect(self.button("Cancel")).to_have_count(0)
        self.settle()

    def every_view(self):
        """Show each page that needs no sign-in, and then each of its tabs. Yield their names."""
        query = f"?{urlsplit(self.page.url).query}"
        for page in (name for name in PAGES if name != "Team"):
            self.open("" if page == "Home" else page.replace(" ", "_"), query)
            expect(self.button("Cancel")).to_have_count(0)
            yield page
            for tab in self.page.get_by_role("tab").filter(visible=True).all_inner_texts()[1:]:
                self.tab(tab)
                yield f"{page}: {tab}"
