"""A drawn plan by centre: who is where, the operations, and each centre's own list."""

import csv
import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from kepfair import InputError, Policy, Pool, draw, repair, solve, write_pool
from kepfair.cli import main
from kepfair.pool.centres import centres_of
from kepfair.records.lottery_file import lottery_bytes
from kepfair.reports.drawn_plan import export_draw
from kepfair.samples import sample_pool
from tests.programme.test_ledger import chain_pool

POOL = chain_pool()


@pytest.fixture(scope="module")
def lottery():
    return lottery_bytes(solve(POOL, Policy("utilitarian", max_chain=2)))


def rows_of(data, *columns):
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    return {tuple(row[column] for column in columns) for row in rows}


def test_every_export_names_both_centres(lottery):
    drawn = draw(lottery, "1", pool=POOL)
    listed = rows_of(export_draw(drawn, lottery, "csv", POOL), "donor_centre", "patient_centre")
    assert listed == {("C4", "C1"), ("C1", "C2"), ("C5", "C6"), ("C6", "C5")}
    book = load_workbook(io.BytesIO(export_draw(drawn, lottery, "xlsx", POOL)))
    needs = {row[2]: row[3:] for row in list(book["Operations"].values)[1:]}
    both = (1, 1, 2)
    assert needs == {"C1": both, "C2": (0, 1, 1), "C4": (1, 0, 1), "C5": both, "C6": both}
    assert "<td>P2, C2</td>" in export_draw(drawn, lottery, "html", POOL).decode()


def test_a_centres_list_has_only_its_exchanges_and_its_own_losses(lottery):
    mended = repair(draw(lottery, "1", pool=POOL), lottery, pool=POOL, failed=[("D1", "P2")])

    def own(centre):
        data = export_draw(mended, lottery, "csv", POOL, centre=centre)
        assert centre == "C2" or b"P2" not in data
        return rows_of(data, "donor", "patient", "change")

    assert own("c5") == {("D5", "P6", "As drawn"), ("D6", "P5", "As drawn")}
    assert own("C1") == {("A", "P1", "As drawn"), ("D1", "", "No longer in the plan")}
    assert own("C2") == {("", "P2", "No longer in the plan")}
    with pytest.raises(InputError, match=r"no centre C9\. Name one of: C1, C2"):
        own("C9")


def test_the_command_narrows_the_export_and_keeps_the_record_whole(lottery, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lottery.json").write_bytes(lottery)
    write_pool(POOL, "pool.json")
    command = ["draw", "lottery.json", "--seed", "1", "--centre", "C5", "--export", "own.csv"]
    assert main(command) == 2
    assert main([*command, "--pool", "pool.json", "--out", "record.json"]) == 0
    assert rows_of((tmp_path / "own.csv").read_bytes(), "patient") == {("P5",), ("P6",)}
    assert main(["verify", "record.json", "lottery.json"]) == 0


def test_centres_of_one_name_in_two_countries_stay_apart():
    patients = [replace(p, attributes={**p.attributes, "centre": "City"}) for p in POOL.patients]
    centres = centres_of(Pool(patients, POOL.donors, POOL.compatibilities))
    assert centres.names == ["C4", "City, East", "City, North", "City, West"]


def test_a_pool_without_the_column_has_no_centres():
    assert centres_of(sample_pool("dense")) is None


def test_verify_names_the_centres_only_from_the_pool_of_the_draw(lottery, tmp_path, capsys):
    record, file, pool = (tmp_path / f"{name}.json" for name in ("record", "lottery", "pool"))
    record.write_bytes(draw(lottery, "1", pool=POOL).to_bytes())
    file.write_bytes(lottery)
    for given, status in ((POOL, 0), (POOL.without(donors=["A"]), 1)):
        write_pool(given, pool)
        assert main(["verify", str(record), str(file), "--pool", str(pool)]) == status
        gift = "donor A gives to patient P1" if status else "A (C4) gives to patient P1 (C1)"
        assert gift in capsys.readouterr().out
