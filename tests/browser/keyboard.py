"""The dashboard driven with Tab, Enter and Space alone."""

import re

FOCUSED = """() => {
    const element = document.activeElement, style = getComputedStyle(element);
    if (!element.matches('a, button, input, summary')) return {name: ''};
    const text = element.innerText || element.ariaLabel || element.labels?.[0]?.innerText || '';
    const isMarked = element.matches('input') || style.outlineStyle !== 'none'
        || style.boxShadow !== 'none';
    return {name: text.trim(), isMarked};
}"""
MOST_TABS = 150


class Keyboard:
    def __init__(self, app):
        self.app, self.keys = app, app.page.keyboard
        # Playwright takes a moment to start catching file choosers, and a key can be quicker.
        app.page.on("filechooser", lambda chooser: None)

    def reach(self, label):
        """Tab on to the control whose name ends so, which must show that it has the focus."""
        self.app.see(label)
        self.app.settle()
        for _ in range(MOST_TABS):
            self.keys.press("Tab")
            focused = self.app.page.evaluate(FOCUSED)
            if re.search(rf"(^|\s)(?<!Help for ){re.escape(label)}$", focused["name"]):
                assert focused["isMarked"], f"The focus on “{label}” cannot be seen."
                return
        raise AssertionError(f"Tab never reaches “{label}”.")

    def press(self, label, key="Enter"):
        self.reach(label)
        self.keys.press(key)
        self.app.settle()

    def type(self, label, text):
        self.reach(label)
        self.keys.type(text)

    def upload(self, label, path):
        self.reach(label)
        with self.app.page.expect_file_chooser() as chooser:
            self.keys.press("Enter")
        chooser.value.set_files(path)
