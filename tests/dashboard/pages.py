"""Helpers for pages that run without a browser."""

import html
import re

from kepfair.dashboard.jobs.queue import JOBS


def finish(page):
    """Run the page, and again when the jobs that it started have ended."""
    page.run()
    while any(button.label == "Cancel" for button in page.button):
        for job in list(JOBS._jobs.values()):
            assert job.wait(120)
        page.run()
    assert not page.exception
    assert "unexpected failure" not in text_of(page)
    return page


def text_of(page):
    """The page's own text and tables, with a bar between cells."""
    return plain(" ".join(element.proto.body for element in page.get("html")))


def plain(source):
    return html.unescape(re.sub(r"<[^>]*>", "", source.replace("</td>", "|")))


def board_of(page):
    """The Compare page's figures, by the name of each row."""
    rows = (re.search(r"kep-row.*?<b>(.*?)</b>(.*)", e.proto.body, re.S) for e in page.get("html"))
    return {plain(row[1]): re.findall(r"<data>(.*?)</data>", row[2]) for row in rows if row}


def widget(page, label):
    kinds = (
        "selectbox",
        "multiselect",
        "number_input",
        "checkbox",
        "toggle",
        "button",
        "text_input",
    )
    return next(found for kind in kinds for found in getattr(page, kind) if found.label == label)


def put(page, label, value=True):
    """Set a widget, or press a button."""
    widget(page, label).set_value(value)
    finish(page)


def figure(page, label):
    return next(metric.value for metric in page.metric if metric.label == label)


def buttons(page):
    return [button.label for button in page.button]


def seal(page, confirm=True):
    if confirm:
        put(page, "Double-check this lottery")
    widget(page, "Where will the seed come from?").set_value("Saturday")
    put(page, "Seal this lottery")


def enter_seed(page, seed):
    widget(page, "Seed").set_value(seed)
    widget(page, "The fingerprint was announced before this seed was known").check()
    put(page, "Check the seed")
