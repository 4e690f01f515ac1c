"""Patients' letters and the public notice, as files."""

import re
from dataclasses import replace

import pytest

from kepfair import (
    InputError,
    Policy,
    Pool,
    Priority,
    draw,
    generate_pool,
    letters,
    lottery_bytes,
    notice,
    solve,
)
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.occasion import Occasion
from kepfair.lottery.tickets import fingerprint_of, tickets_of
from kepfair.pool.plan import Plan
from kepfair.reports.letter_words import dots, in_100
from kepfair.reports.letters import file_names, letters_page, patients_by
from tests.dashboard.rivals import FORMULA, HUB, RIVALS, SCRIPT
from tests.lottery.by_hand import POOL, SOLUTION
from tests.lottery.test_exports import Page
from tests.truth import random_pool

LOTTERY = lottery_bytes(SOLUTION)


def text_of(page):
    return " ".join(Page(page[page.index(b"<body>") :]).text.split())


def runs_in(text):
    found = re.findall(r"([\d,]+) to ([\d,]+)", text.partition("one of these")[2])
    return [range(int(a.replace(",", "")), int(b.replace(",", "")) + 1) for a, b in found]


@pytest.mark.parametrize(
    ("chance", "words", "filled"),
    [
        (0, "0 in 100", 0),
        (1e-9, "less than 1 in 100", 1),
        (0.066, "about 7 in 100", 7),
        (0.9951, "more than 99 in 100", 99),
        (1, "100 in 100", 100),
    ],
)
def test_a_chance_is_never_rounded_to_none_or_to_a_certainty(chance, words, filled):
    assert (in_100(chance), dots(chance)) == (words, filled)


def test_neighbouring_plans_make_one_run_of_tickets():
    chosen = [True, True, False, True, False]
    assert tickets_of(chosen, [2, 3, 1, 4, 5]) == [range(5), range(6, 10)]


def test_a_letter_says_all_that_its_patient_needs():
    page = letters(LOTTERY, POOL, "Saturday's numbers", patients=["p1"])
    text = text_of(page)
    assert "being matched is about 67 in 100" in text and "0 to 666,666,666" in text
    assert page.count(b'class="ahead"') == 67 + 1 and page.count(b'class="out"') == 33 + 1
    assert fingerprint_of(LOTTERY) in text.replace(" ", "") and "Saturday's numbers" in text
    assert "Of the 6 other donors in this round, 1 can give to you." in text
    assert "That donor could instead give to 1 other patient." in text
    assert "about 90% of all donors" in text and "Another willing donor of your own" in text


def test_those_who_are_certain_and_those_who_have_no_chance():
    certain, none = (text_of(letters(LOTTERY, POOL, "x", patients=[p])) for p in ("p2", "p5"))
    assert "matched in every plan" in certain and runs_in(certain) == [range(10**9)]
    assert "no chance of being matched" in none and "none can give to you" in none
    assert "no tickets" in none and "Another willing donor" not in none


@pytest.mark.parametrize("concept", CONCEPTS)
def test_the_tickets_tell_who_is_drawn_and_no_letter_names_another_person(concept):
    pool = random_pool(11, (12, 12))
    first = next(iter(solve(pool).matchable))
    arc = pool.compatibilities[-1]
    rules = {"must_match": [first], "ruled_out": [(arc.donor, arc.patient)]}
    policy = Policy(concept, priority=Priority(patients=["P1", "P2"]), even_ties=True, **rules)
    lottery = lottery_bytes(solve(pool, policy))
    draws = [draw(lottery, str(seed)) for seed in range(25)]
    for name in pool.patient_by_id:
        page = letters_page(lottery, pool, "Saturday", [name])
        assert set(re.findall(rb"\b[PDEA]\d+\b", page)) == {name.encode()}
        runs = runs_in(text_of(page))
        for drawn in draws:
            is_drawn = name in Plan(drawn.exchanges).patients
            assert any(drawn.ticket in run for run in runs) == is_drawn


def test_with_failures_a_match_is_told_from_a_transplant():
    lottery = lottery_bytes(solve(RIVALS, Policy("utilitarian", failure=0.25)))
    page = letters(lottery, RIVALS, "x", patients=["solo"])
    assert "matched in every plan" in text_of(page)
    assert "going ahead is about 75 in 100" in text_of(page)
    assert page.count(b'class="planned"') == 25 + 1


def test_a_compatible_pair_is_told_of_their_own_donor():
    pool = generate_pool(14, seed=3, compatible_share=0.4)
    solution = solve(pool, Policy(compatible_pairs=True))
    own = next(iter(solution.compatible_pairs))
    text = text_of(letters(lottery_bytes(solution), pool, "x", patients=[own]))
    assert "If you are not matched, you have that kidney." in text


def test_ids_and_the_source_stay_text():
    page = Page(letters(lottery_bytes(solve(RIVALS)), RIVALS, "<script>x</script>"))
    assert page.tags.count("article") == 7 and not {"script", "img", "b"} & set(page.tags)
    assert all(name in page.text for name in (SCRIPT, HUB, FORMULA))


@pytest.mark.parametrize(
    ("pool", "source", "patients", "words"),
    [
        (POOL, " ", None, "where the seed will come from"),
        (POOL, "x", ["p9"], "no patient p9"),
        (POOL, "x", "p1", "list of ids"),
        (POOL, "x", [], "no patient to write to"),
        (POOL.without(["p5"]), "x", None, "no letter was written"),
        ("pool.csv", "x", None, "Give a Pool"),
    ],
)
def test_what_is_refused(pool, source, patients, words):
    with pytest.raises(InputError, match=words):
        letters(LOTTERY, pool, source, patients=patients)


def test_centres_leave_nobody_out_and_get_files_of_their_own():
    cells = [{"centre": "North"}, {"centre": "north"}, {"centre": "../S"}, {}, {"centre": "S"}]
    people = [replace(p, attributes=cell) for p, cell in zip(POOL.patients, cells, strict=True)]
    groups = patients_by(Pool(people, POOL.donors, POOL.compatibilities), "Centre")
    assert groups == {
        "../S": ["p3"],
        "North": ["p1", "p2"],
        "S": ["p5"],
        "centre not given": ["p4"],
    }
    cells = [{"centre": "Royal", "country": country} for country in "AABBB"]
    people = [replace(p, attributes=cell) for p, cell in zip(POOL.patients, cells, strict=True)]
    groups = patients_by(Pool(people, POOL.donors, POOL.compatibilities), "centre")
    assert groups == {"Royal, A": ["p1", "p2"], "Royal, B": ["p3", "p4", "p5"]}
    assert file_names(["../S", "s"]) == ["letters-S.html", "letters-s-2.html"]


def test_a_notice_names_nobody_even_in_the_reason_for_a_redraw():
    made = {"pool_fingerprint": POOL.fingerprint, "made_by": "a@example.org", "made_at": "2030"}
    redraw = Occasion(official=True, number=2, reason="p3 withdrew", **made)
    drawn = replace(draw(LOTTERY, "7", pool=POOL), occasion=redraw)
    page = notice(drawn, LOTTERY)
    assert not re.search(rb"\b([pde]\d|alt)\b|example\.org", re.sub(rb"sha256-\S+", b"", page))
    assert "This was a REDRAW" in text_of(page) and f"{drawn.ticket:,}" in text_of(page)
    practice = replace(drawn, occasion=Occasion(official=False, **made))
    assert "It decides nothing" in text_of(notice(practice, LOTTERY))
    with pytest.raises(InputError, match="no notice was written"):
        notice(replace(drawn, ticket=drawn.ticket + 1), LOTTERY)
