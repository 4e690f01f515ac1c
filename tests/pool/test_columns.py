"""Results by any column of the pool."""

import pytest

from kepfair import Floor, InputError, Patient, Policy, solve
from kepfair.pool.columns import column_groups, grouping_columns
from kepfair.reports.group_words import against_comparator, floor_results, groups_of
from kepfair.samples import sample_pool


def with_cells(*cells):
    return [Patient(f"P{k}", attributes={"Home_town": c}) for k, c in enumerate(cells, 1)]


def test_spellings_are_one_group_and_blanks_come_last():
    groups = column_groups(with_cells("South", "", "North", "south "), "home town")
    assert list(groups.items()) == [("North", ["P3"]), ("South", ["P1", "P4"]), ("Unknown", ["P2"])]


def test_many_numbers_are_cut_into_bands_that_keep_equal_values_together():
    groups = column_groups(
        with_cells(*map(str, (1, 2, 3, 3, 3, *range(6, 12), 100, "soon"))),
        "Home_town",
    )
    sizes = [(label, len(names)) for label, names in groups.items()]
    assert sizes == [("1 to 2", 2), ("3 to 6", 4), ("7 to 9", 3), ("10 to 100", 3), ("soon", 1)]


def test_a_column_of_names_is_not_offered_and_an_unknown_one_is_refused():
    assert grouping_columns(with_cells("Ann", "Bo", "Cy")) == []
    with pytest.raises(InputError, match="Name one of these: Home_town"):
        column_groups(with_cells("North", "North"), "country")


def test_groups_add_up_and_a_floor_says_what_its_group_gets():
    pool = sample_pool("trade-off")
    solution = solve(pool, Policy("rawls", floors=[Floor("centre", "south", 1)]))
    both = against_comparator(pool, solution)
    ours = {
        g.label: g.transplants(both.outcomes["This lottery"]) for g in groups_of(both, "centre")
    }
    south = [p.id for p in pool.patients if p.attributes["centre"] == "South"]
    assert ours["South"] == pytest.approx(sum(solution.chances.get(name, 0) for name in south))
    assert sum(ours.values()) == pytest.approx(solution.transplants)
    (words,) = floor_results(pool, solution)
    assert f"get {ours['South']:.2f} transplants on average, and their minimum is 1." in words
