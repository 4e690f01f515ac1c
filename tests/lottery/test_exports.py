import csv
import io
from dataclasses import fields, replace
from html.parser import HTMLParser

import pytest
from openpyxl import load_workbook

from kepfair import CurrentRule, Floor, Policy, Priority, draw, lottery_bytes, preset, verify
from kepfair.cli import main
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.occasion import Occasion
from kepfair.lottery.solution import Accuracy
from kepfair.pool.plan import Plan
from kepfair.reports.drawn_plan import EXPORT_FORMATS, exchange_words, export_draw
from kepfair.reports.policy_words import policy_title, policy_words
from tests.lottery.by_hand import FULL, POOL, SOLUTION

CERTAIN = replace(SOLUTION, plans=(FULL,), probabilities=(1.0,))
LOTTERY = lottery_bytes(CERTAIN)
DRAWN = draw(LOTTERY, "7", pool=POOL)
ROWS = [
    ("1", "cycle", "1", "d1", "p2", "1.5", ""),
    ("1", "cycle", "2", "d2", "p1", "2.5", ""),
    ("2", "chain", "1", "alt", "p4", "5.5", ""),
    ("2", "chain", "2", "d4", "p3", "6.5", "d3 or e3"),
]


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


def cells(data):
    return [cell for sheet in load_workbook(io.BytesIO(data)) for row in sheet for cell in row]


def test_the_tables_have_a_row_for_each_transplant_and_all_of_the_last_donors():
    text = export_draw(DRAWN, LOTTERY, "csv").decode("utf-8-sig")
    assert [tuple(row[:7]) for row in csv.reader(io.StringIO(text))][1:] == ROWS
    book = load_workbook(io.BytesIO(export_draw(DRAWN, LOTTERY, "xlsx")))
    assert [tuple(str(cell or "") for cell in row[:7]) for row in book["Plan"].values][1:] == ROWS
    assert dict(book["Draw"].values)["Lottery fingerprint"] == DRAWN.fingerprint


def test_the_json_export_can_be_verified():
    assert verify(export_draw(DRAWN, LOTTERY, "json"), LOTTERY, pool=POOL)


def test_without_the_pool_the_last_donor_is_described():
    assert "donor of patient p3" in exchange_words(FULL.exchanges[1], None).partition("Last")[2]


def test_the_report_has_the_plan_the_policy_charts_and_the_recipe_and_fetches_nothing():
    page = Page(export_draw(DRAWN, LOTTERY, "html"))
    assert page.tags.count("svg") == 2
    assert not {"script", "link", "img"} & set(page.tags) and not {"src", "href"} & page.attributes
    for text in ("d3 or e3", "worst off", f"{DRAWN.fingerprint}:7", str(DRAWN.ticket), "verify"):
        assert text in page.text


def test_the_report_says_when_the_plan_is_empty_or_the_lottery_unproven():
    empty = replace(CERTAIN, plans=(Plan(),), status="time_limit", gap=0.03, ideal=None)
    lottery = lottery_bytes(replace(empty, accuracy=Accuracy(0.031)))
    text = Page(export_draw(draw(lottery, "7"), lottery, "html")).text
    assert "has no exchanges" in text and "not proven best" in text
    assert "At most 0.031 more transplants are possible" in text


@pytest.mark.parametrize("format", ["csv", "xlsx", "html"])
@pytest.mark.parametrize(("official", "mark"), [(False, "Practice draw"), (True, "REDRAW")])
def test_exports_mark_practice_draws_and_redraws(format, official, mark):
    occasion = Occasion(official=official, pool_fingerprint="", made_by="", made_at="", number=2)
    data = export_draw(replace(DRAWN, occasion=occasion), LOTTERY, format)
    assert mark in (str([c.value for c in cells(data)]) if format == "xlsx" else data.decode())


def test_ids_and_seeds_stay_text():
    lottery = LOTTERY.replace(b'"p1"', b'"<b>x</b>"').replace(b'"d1"', b'"=1+1"')
    drawn = draw(lottery, "=<script>{{7*7}}")
    page = Page(export_draw(drawn, lottery, "html"))
    assert "<b>x</b>" in page.text and "=<script>{{7*7}}" in page.text
    assert not {"b", "script"} & set(page.tags)
    book = cells(export_draw(drawn, lottery, "xlsx"))
    assert any("=1+1" in str(cell.value) for cell in book)
    assert all(cell.data_type != "f" for cell in book)
    rows = csv.reader(io.StringIO(export_draw(drawn, lottery, "csv").decode()))
    assert not any(cell.startswith("=") for row in rows for cell in row)


def test_the_command_writes_every_export_or_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lottery.json").write_bytes(LOTTERY)
    command = ["draw", "lottery.json", "--seed", "7"]
    command += [f"--export=plan.{format}" for format in EXPORT_FORMATS]
    assert main([*command, "--export=plan.pdf"]) == 2 and not list(tmp_path.glob("plan.*"))
    assert main(command) == 0 and len(list(tmp_path.glob("plan.*"))) == 4


def test_every_setting_changes_a_policys_words():
    base = Policy("aristotle", failure="pra", dropout=0.1, compatible_pairs=True, members="site")
    changes = {
        "concept": "nash",
        "scheme": "swp",
        "weights": (1, 2),
        "max_cycle": 2,
        "max_chain": 0,
        "max_loss": 0,
        "maximal": True,
        "even_ties": True,
        "utility": "score",
        "priority": Priority(column="waiting time"),
        "must_match": ["p1"],
        "ruled_out": [("d1", "p2")],
        "floors": [Floor("centre", "North", 2)],
        "criteria": ["score:2%"],
        "points": preset("canada-2014").points,
        "failure": 0.2,
        "failure_bands": [(0, 0.1)],
        "dropout": 0.2,
        "recourse": "internal",
        "claims": "waiting",
        "current": CurrentRule(),
        "compatible_pairs": False,
        "better_by": 5,
        "members": "country",
        "no_member_loses": "average",
        "max_imbalance": 0,
        "balances": {"North": -1},
        "capacities": {"North": 3},
        "barred": [("North", "West")],
    }
    for field in fields(Policy):
        changed = replace(base, **{field.name: changes[field.name]})
        assert policy_words(changed) != policy_words(base), field.name
    assert len({policy_title(Policy(concept)) for concept in CONCEPTS}) == len(CONCEPTS)
