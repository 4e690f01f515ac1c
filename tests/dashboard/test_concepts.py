"""The pages learn of concepts from their list alone."""

import re

from kepfair.charts import style
from kepfair.fairness.concepts import CONCEPTS
from kepfair.samples import app_folder


def test_no_page_or_chart_names_a_concept():
    root = app_folder()
    folders = ("pages", "kepfair/dashboard", "kepfair/charts")
    files = [root / "app.py", *(path for name in folders for path in (root / name).rglob("*.py"))]
    words = [word for c in CONCEPTS.values() for word in (f'"{c.name}"', c.title, c.label)]
    named = re.compile("|".join(map(re.escape, words)))
    found = [match for path in files for match in named.findall(path.read_text("utf-8"))]
    assert len(files) > 50
    assert found == ["Nash"]  # The N of NSWP, which is a scheme.


def test_concepts_keep_their_colours_and_new_ones_get_others(monkeypatch):
    known = [style.GREY, style.ORANGE, style.GREEN, style.PURPLE, style.BLUE, style.VERMILION]
    assert [style.concept_colour(name) for name in CONCEPTS][:6] == known
    monkeypatch.setattr(style, "CONCEPTS", dict.fromkeys("abcdefghijk"))
    assert len({style.concept_colour(name) for name in "abcdefghijk"}) == 11
