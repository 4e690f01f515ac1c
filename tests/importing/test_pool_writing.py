"""Pools out: round trips, safe spreadsheets, whole files, and the commands."""

import csv
import io
import os
from random import Random

import pytest
from openpyxl import load_workbook

from kepfair import Donor, InputError, Patient, Pool, Transplant, generate_pool, read_pool
from kepfair.cli import main
from kepfair.importing.files import read_bytes, write_bytes
from kepfair.importing.pools import OUTPUT_FORMATS, pool_bytes
from kepfair.importing.spreadsheet import csv_bytes, workbook_bytes
from kepfair.samples import SAMPLES, sample_pool
from tests.importing.saved_forms import DAT, HEADER, PEOPLE, POOL, ROWS, WMD, as_csv, load

IDS = [
    *("007", "7", "NA", "P 1", "P", "1", "Lee, K", "a;b", "a|b", "Zoë", "患者", "x:3", "1,5"),
    *("=1+1", "'=x", "-5", "@a", "1e5", "TRUE", '"q"', "[a]", "donor"),
]
NAMES = ["centre", "age", "Waiting time", "pra", "id", "donor type", "blood group", "score", "=x"]
VALUES = ["North", "3.5", "007", "12", "1.50", "=SUM(A1)", "a, b", "two\nlines", "NA", "-", "é"]
FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " =1", "\r=1"]


def awkward_pool(random):
    def attributes():
        return {name: random.choice(VALUES) for name in random.sample(NAMES, random.randint(0, 2))}

    def group():
        return random.choice([None, "O", "A", "B", "AB"])

    pras = random.choice([[None], [0, 0.5, 1], [None, 0, 28.75, 100 / 3, 100]])
    scores = random.choice([[None], [1], [None, 0, -2.5, 1 / 3, 1e-7, 40]])
    names = random.sample(IDS, random.randint(1, 6))
    patients = [Patient(name, group(), random.choice(pras), attributes()) for name in names]
    owners = [*names, *random.choices([None, *names], k=random.randint(0, 3))]
    donors = [
        Donor(name, owner, group(), attributes())
        for name, owner in zip(random.sample(IDS, len(owners)), owners, strict=True)
    ]
    transplants = [
        Transplant(donor.id, name, random.choice(scores))
        for donor in donors
        for name in names
        if name != donor.patient and random.random() < 0.5
    ]
    return Pool(patients, donors, transplants)


@pytest.mark.parametrize("suffix", OUTPUT_FORMATS)
def test_awkward_pools_and_the_samples_survive_a_round_trip(suffix):
    awkward = [awkward_pool(Random(seed)) for seed in range(60 if suffix == "xlsx" else 400)]
    for pool in [*awkward, *(sample_pool(sample.key) for sample in SAMPLES)]:
        assert load(pool_bytes(pool, suffix), names=["pool"]).pool.fingerprint == pool.fingerprint


def test_a_list_too_long_for_a_cell_goes_to_a_second_sheet():
    names = [f"{k:0400d}" for k in range(1, 101)]
    donors = [Donor("A"), *(Donor(name, name) for name in names)]
    pool = Pool(map(Patient, names), donors, [Transplant("A", name) for name in names])
    assert load(pool_bytes(pool, "xlsx")).pool == pool


def test_csv_is_the_one_table_format():
    assert pool_bytes(POOL, "csv").decode() == as_csv(ROWS, lineterminator="\r\n")


def test_text_is_never_a_formula_and_numbers_stay_numbers():
    [row] = csv.reader(io.StringIO(csv_bytes([[*FORMULAS, -1.5, None]]).decode(), newline=""))
    assert row == [*(f"'{text}" for text in FORMULAS), "-1.5", ""]
    book = load_workbook(io.BytesIO(workbook_bytes({"a/b": [[*FORMULAS, "#N/A", "\0", -1.5]]})))
    assert [cell.data_type for cell in book.active[1]] == ["s"] * (len(FORMULAS) + 2) + ["n"]


def test_a_cell_is_never_cut_to_fit_excel():
    with pytest.raises(InputError, match="does not fit in Excel"):
        workbook_bytes({"Pool": [["x" * 40_000]]})


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "pool.csv"
    write_bytes(path, b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"pool\.csv cannot be written: No space"):
        write_bytes(path, b"new")
    assert (read_bytes(path), list(tmp_path.iterdir())) == (b"old", [path])


def test_read_pool_warns(tmp_path):
    (tmp_path / "p.csv").write_text(as_csv(ROWS).replace("85,P2", "85,P1 P2"))
    with pytest.warns(UserWarning, match="with their own donor"):
        assert read_pool(tmp_path / "p.csv") == POOL


@pytest.fixture
def kepfair(tmp_path, monkeypatch, capsys):
    """Runs a command among some files, and returns its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)
    files = {
        "a.wmd": WMD,
        "a.dat": DAT,
        "cut.wmd": WMD[:-4],
        "odd.csv": as_csv([["Spender", *HEADER[1:]], *ROWS[1:]]).replace("85,P2", "85,P1 P2"),
        "people.csv": as_csv(PEOPLE),
        "list.csv": "donor,patient\nD1,P2\n",
        "point.json": '{"data": {"1.0": {"sources": [1]}}}',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return lambda line: (main(line.split()), " ".join("".join(capsys.readouterr()).split()))


def test_check_prints_the_summary_and_the_warnings(kepfair):
    code, printed = kepfair("check odd.csv --column donor=Spender")
    assert code == 0
    for fact in (
        "Patients 3 (1 with several donors)",
        "Altruists 1 Compatibilities 7 Matchable patients 3",
        "PRA 0 to 85%; 1 at 80% or more",
        "Warning: Some patients are compatible with their own donor",
    ):
        assert fact in printed


def test_convert_and_generate_write_pools(kepfair):
    assert kepfair("convert a.wmd a.xlsx") == (
        0,
        "Wrote a.xlsx (patients: 2, altruists: 1, compatibilities: 3).",
    )
    assert read_pool("a.xlsx") == read_pool("a.wmd")
    assert "compatibilities: 1" in kepfair("convert people.csv list.csv both.json")[1]
    assert "does not read back" in kepfair("convert point.json point.csv")[1]
    assert kepfair("generate g.json --pairs 9 --altruists 2 --profile sparse --seed 4")[0] == 0
    assert read_pool("g.json") == generate_pool(9, 2, profile="sparse", seed=4)


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("check cut.wmd", "cut.wmd, line 11"),
        ("check nothing.csv", "There is no file nothing.csv"),
        ("check .", "is a folder"),
        ("check odd.csv", "--column donor=HEADING"),
        ("check odd.csv --column donor", "names no heading"),
        ("convert a.wmd a.pdf", "End it in .xlsx, .csv or .json"),
        ("convert a.wmd nowhere/a.csv", "folder does not exist"),
        ("convert people.csv list.csv people.csv", "is the file being read"),
        ("generate g.csv --pairs 0", "cannot have 0 pairs"),
    ],
)
def test_bad_input_exits_2_and_says_why(kepfair, line, phrase):
    code, printed = kepfair(line)
    assert code == 2
    assert phrase in printed
