"""Points against figures worked by hand."""

import json
import math
from dataclasses import asdict, replace

import msgspec
import pytest

from kepfair import Donor, InputError, Patient, Pool, Transplant
from kepfair.pool.points import (
    CANADA_2014,
    Column,
    Condition,
    PointsRule,
    points_lines,
    points_warnings,
    with_points,
)

# Between these two, only "Any transplant" gives points.
PATIENT = {
    "blood_group": "AB",
    "pra": 79.9,
    "age": "19",
    "prior_donation": "no",
    "hla": "A1 A2 B8 B44 DR4 DR17",
    "dialysis_days": "0",
    "city": "Montréal",
    "ebv": "positive",
}
DONOR = {
    "blood_group": "O",
    "age": "50",
    "hla": "A1 A2 B8 B44 DR4 DR7",
    "city": "Halifax",
    "ebv": "positive",
}
AGE, DONOR_AGE = Column("patient", "age"), Column("donor", "age")


def one_transplant(patient=(), donor=()):
    """D gives to P. The other two people have every column, so that a blank is only a blank."""
    patient, donor = PATIENT | dict(patient), DONOR | dict(donor)
    return Pool(
        [as_patient("P", patient), as_patient("Q", PATIENT)],
        [as_donor("D", "Q", donor), as_donor("E", "P", DONOR)],
        [Transplant("D", "P", 7)],
    )


def as_patient(name, cells):
    cells = dict(cells)
    return Patient(name, cells.pop("blood_group"), cells.pop("pra"), cells)


def as_donor(name, patient, cells):
    cells = dict(cells)
    return Donor(name, patient, cells.pop("blood_group"), cells)


def score(pool, table):
    return with_points(pool, table).compatibilities[0].score


def line(*conditions):
    return (PointsRule("Line", 1, conditions),)


@pytest.mark.parametrize(
    ("patient", "donor", "further"),
    [
        ({}, {}, {}),
        ({"pra": 80}, {}, {"Highly sensitised": 125}),
        ({"blood_group": "O"}, {}, {"Blood group O to O": 75}),
        ({"blood_group": "O"}, {"blood_group": "A"}, {}),
        ({"age": "18.9"}, {}, {"Child": 75}),
        ({"prior_donation": "Y"}, {}, {"Prior living donor": 75}),
        ({}, {"hla": "A1 A2 B8 B44 Cw7 DR4 DR17 DR52 DQ2"}, {"No HLA mismatch of six": 75}),
        ({}, {"hla": "A1 B8 DR17"}, {"No HLA mismatch of six": 75}),
        ({"hla": "A1 B8 DR4"}, {"hla": "A1 A2 B8 DR4"}, {}),
        ({"dialysis_days": "45"}, {}, {"Time on dialysis": 1.5}),
        ({}, {"city": "MONTREAL"}, {"Same city": 25}),
        ({}, {"age": "49"}, {"Close in age": 5}),
        ({"age": "50.2"}, {"age": "20.2"}, {"Close in age": 5}),
        ({"age": "50.3"}, {"age": "20.2"}, {}),
        ({"blood_group": "A"}, {"blood_group": "A"}, {"A to A, B to B or AB to AB": 5}),
        ({"blood_group": "B"}, {"blood_group": "B"}, {"A to A, B to B or AB to AB": 5}),
        ({}, {"blood_group": "AB"}, {"A to A, B to B or AB to AB": 5}),
        ({}, {"blood_group": "A"}, {}),
        ({"ebv": "Neg"}, {"ebv": "negative"}, {"EBV negative to negative": 5}),
        ({"ebv": "negative"}, {}, {}),
        ({}, {"ebv": "negative"}, {}),
    ],
)
def test_each_canadian_line_met_and_unmet(patient, donor, further):
    pool = one_transplant(patient, donor)
    lines = points_lines(pool, CANADA_2014, "D", "P")
    assert {one.label: one.points for one in lines if one.points} == {
        "Any transplant": 100
    } | further
    assert score(pool, CANADA_2014) == 100 + sum(further.values())
    assert points_warnings(pool, CANADA_2014) == []


def test_lines_add_up_whatever_their_order():
    both = {"blood_group": "O", "ebv": "neg", "city": "Halifax", "hla": DONOR["hla"]}
    patient = {"pra": 99, "age": "17", "prior_donation": "1", "dialysis_days": "1000"}
    pool = one_transplant(both | patient, both | {"age": "40"})
    total = score(pool, CANADA_2014)
    assert total == pytest.approx(100 + 125 + 4 * 75 + 1000 / 30 + 25 + 5 + 5)
    assert total == score(pool, CANADA_2014[::-1])
    assert total == math.fsum(one.points for one in points_lines(pool, CANADA_2014, "D", "P"))


@pytest.mark.parametrize(
    ("condition", "met"),
    [
        (Condition(AGE, "at most", number=19), True),
        (Condition(AGE, "above", number=19), False),
        (Condition(AGE, "is", ("19.0", "20")), True),
        (Condition(AGE, "is not", ("19", "20")), False),
        (Condition(AGE, "is not", other=DONOR_AGE), True),
        (Condition(AGE, "below", other=DONOR_AGE), True),
        (Condition(DONOR_AGE, "below", other=AGE), False),
        (Condition(AGE, "above", other=Column("patient", "Dialysis Days")), True),
        (Condition(Column("patient", "id"), "is", ("P",)), True),
    ],
)
def test_other_tests(condition, met):
    assert score(one_transplant(), line(condition)) == met


def test_points_may_be_negative_and_grow_under_a_condition():
    rule = PointsRule("Older", -2, (Condition(DONOR_AGE, "above", number=49),), DONOR_AGE, 10)
    assert score(one_transplant(), (rule,)) == -10
    assert score(one_transplant(donor={"age": "49"}), (rule,)) == 0


def test_a_blank_earns_nothing_and_is_named():
    pool = one_transplant({"city": "n/a", "pra": None, "dialysis_days": ""}, {"city": "n/a"})
    elsewhere = line(Condition(Column("patient", "city"), "is not", ("Montreal",)))
    assert (score(pool, CANADA_2014), score(pool, elsewhere)) == (100, 0)
    warnings = points_warnings(pool, CANADA_2014)
    assert [warning.partition(". ")[0] for warning in warnings] == [
        "The column patient pra is blank for 1 of 2 patients (P)",
        "The column patient dialysis days is blank for 1 of 2 patients (P)",
        "The column donor city is blank for 1 of 2 donors (D)",
        "The column patient city is blank for 1 of 2 patients (P)",
    ]
    shown = points_lines(pool, CANADA_2014, "D", "P")[7]
    assert (shown.looked_at, shown.met) == ("donor city: blank; patient city: blank", False)


def test_a_typing_that_lacks_a_locus_earns_nothing_and_is_named():
    pool = one_transplant(donor={"hla": "A1 A2 B8 B44"})
    assert score(pool, CANADA_2014) == 100
    (warning,) = points_warnings(pool, CANADA_2014)
    assert "cannot tell" in warning and "(D to P)" in warning


@pytest.mark.parametrize(
    ("given", "own", "points", "undecided"),
    [
        ("A*02:01 A*24:02", "HLA-A2, A24(9)", 1, False),
        ("A203", "A2 A3", 1, False),
        ("A2 A9 A24", "A2 A24", 1, False),
        ("A9", "A9", 1, False),
        ("A2 A*24:09N", "A2 A3", 1, False),
        ("A23", "A24", 0, False),
        ("A9", "A24", 0, True),
        ("A24", "A9", 0, True),
        ("A1 A9", "A2 A24", 0, False),
        ("A2 A?", "A2 A?", 0, True),
        ("A2", "", 0, True),
    ],
)
def test_antigens_are_matched_as_splits(given, own, points, undecided):
    pool = one_transplant({"hla": f"{own} B8 DR4"}, {"hla": f"{given} B8 DR4"})
    table = (replace(CANADA_2014[5], points=1),)
    assert (score(pool, table), len(points_warnings(pool, table))) == (points, undecided)


def test_a_value_that_nobody_has_is_named():
    table = line(Condition(Column("donor", "city"), "is", ("Halifx",)))
    (warning,) = points_warnings(one_transplant(), table)
    assert "'Halifx'" in warning and "The pool has Halifax" in warning


def test_every_missing_column_is_named():
    pool = Pool([Patient("P", "A", 5, {"centre": "N"})], [Donor("D", "P", "B")], [])
    with pytest.raises(InputError) as error:
        with_points(pool, CANADA_2014)
    message = str(error.value)
    assert message.count(", for the line") == 10
    assert "patient age, for the lines 'Child', 'Close in age'" in message
    assert "patients have: blood group, pra, centre, id" in message
    assert "kepfair points --preset NAME --out FILE" in message


def test_a_patients_column_that_was_read_as_the_donors_is_explained():
    table = line(Condition(Column("patient", "was a donor"), "is", ("yes",)))
    with pytest.raises(InputError, match="patient attribute: NAME"):
        with_points(one_transplant(donor={"was a donor": "yes"}), table)


@pytest.mark.parametrize(
    ("column", "cell"),
    [("age", "adult"), ("age", "1,200"), ("prior_donation", "?!"), ("ebv", "1"), ("hla", "Z")],
)
def test_a_cell_that_a_line_cannot_read_is_refused(column, cell):
    with pytest.raises(InputError) as error:
        with_points(one_transplant({column: cell}), CANADA_2014)
    assert f"P has {cell!r}" in str(error.value)


def test_a_heading_may_name_its_owner_but_two_must_agree():
    table = line(Condition(Column("patient", "weight"), "above", number=50))
    assert score(one_transplant({"Recipient Weight": "60"}), table) == 1
    with pytest.raises(InputError, match="Rename one"):
        with_points(one_transplant({"Recipient Weight": "60", "weight": "40"}), table)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Column("surgeon", "age"),
        lambda: Condition(AGE, "near", number=1),
        lambda: Condition(AGE, "is", "19"),
        lambda: Condition(AGE, "at least"),
        lambda: Condition(AGE, "within", number=-1, other=DONOR_AGE),
        lambda: Condition(AGE, "is", other=Column("patient", "AGE")),
        lambda: Condition(AGE, "mismatches at most", number=0, other=DONOR_AGE),
        lambda: Condition(Column("donor", "Blood_group"), "is", ("C",)),
        lambda: PointsRule(" ", 1),
        lambda: PointsRule("Line", math.nan),
        lambda: PointsRule("Line", 1, per=30),
        lambda: PointsRule("Line", 1, per_column=AGE, per=0),
        lambda: with_points(one_transplant(), ()),
        lambda: points_lines(one_transplant(), CANADA_2014, "P", "D"),
        lambda: points_lines(one_transplant(), CANADA_2014, "E", "Q"),
    ],
)
def test_what_has_no_meaning_is_refused(make):
    with pytest.raises(InputError):
        make()


def test_a_table_is_stored_exactly():
    stored = json.dumps([asdict(rule) for rule in CANADA_2014])
    read = msgspec.convert(json.loads(stored), tuple[PointsRule, ...])
    assert read == CANADA_2014 and hash(read) == hash(CANADA_2014)
    assert json.dumps(asdict(replace(CANADA_2014[6], points=1.0))) == (
        '{"label": "Time on dialysis", "points": 1.0, "conditions": [], '
        '"per_column": {"owner": "patient", "name": "dialysis days"}, "per": 30.0}'
    )
