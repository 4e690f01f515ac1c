import re
import shlex
from collections import Counter

import pytest

from kepfair import InputError, Planner, Policy, generate_pool
from kepfair.cli import main
from kepfair.importing.pools import load_pool
from kepfair.samples import SAMPLES, sample_pool
from tests.conftest import ROOT
from tools.countries_sample import countries_pool

RECEIVES_FROM = {"O": {"O"}, "A": {"O", "A"}, "B": {"O", "B"}, "AB": {"O", "A", "B", "AB"}}


def profile(pools):
    """Density, and the shares of patients who are highly sensitised and of group O."""
    patients = [patient for pool in pools for patient in pool.patients]
    possible = sum(len(pool.patients) * len(pool.donors) for pool in pools)
    return [
        sum(len(pool.compatibilities) for pool in pools) / possible,
        sum(patient.pra >= 80 for patient in patients) / len(patients),
        sum(patient.blood_group == "O" for patient in patients) / len(patients),
    ]


@pytest.mark.parametrize("name", ["saidman", "sparse"])
def test_a_seed_decides_a_pool_that_obeys_blood_groups(name):
    pool = generate_pool(40, 3, profile=name, seed=5)
    assert pool == generate_pool(40, 3, profile=name, seed=5)
    assert pool != generate_pool(40, 3, profile=name, seed=6)
    assert (len(pool.patients), len(pool.altruists)) == (40, 3)
    for t in pool.compatibilities:
        groups = RECEIVES_FROM[pool.patient_by_id[t.patient].blood_group]
        assert pool.donor_by_id[t.donor].blood_group in groups


def test_the_dense_profile_is_like_preflibs_pools(shared):
    numbers = (1, 2, 11, 15, 31, 32, 120, 127)  # those that have a .dat
    theirs = [load_pool(shared / f"pools/preflib/00036-{k:08}.wmd").pool for k in numbers]
    ours = [generate_pool(128, seed=seed) for seed in range(8)]
    assert profile(ours) == pytest.approx(profile(theirs), abs=0.05)


def test_the_sparse_profile_is_sensitised_and_has_several_donors_scores_and_attributes():
    pool = generate_pool(300, profile="sparse")
    density, sensitised, _ = profile([pool])
    assert density < 0.1 and sensitised > 0.5
    assert set(Counter(donor.patient for donor in pool.donors).values()) == {1, 2, 3}
    assert all(1 <= t.score <= 100 for t in pool.compatibilities)
    assert all(p.attributes.keys() == {"centre", "waiting_months"} for p in pool.patients)


@pytest.mark.parametrize(
    "bad", [{"pairs": 0}, {"pairs": 10**6}, {"altruists": -1}, {"profile": "uk"}, {"seed": -1}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError, match=re.escape(repr(*bad.values()))):
        generate_pool(**{"pairs": 5, **bad})


def test_the_commands_in_the_readme_make_the_samples(tmp_path, monkeypatch):
    commands = re.findall(r"`kepfair (generate [^`]+)`", (ROOT / "data/README.md").read_text())
    monkeypatch.chdir(tmp_path)
    assert [main(shlex.split(command)) for command in commands] == [0] * (len(SAMPLES) - 3)
    for path in tmp_path.iterdir():
        assert load_pool(path).pool == sample_pool(path.stem)
    assert countries_pool() == sample_pool("countries")


def test_the_seven_vertex_sample_is_the_papers_figure():
    pool = sample_pool("seven-vertex")
    arcs = {t.donor[1] + t.patient[1] for t in pool.compatibilities}
    assert arcs == {"12", "23", "31", "14", "41", "76", "65"}
    assert [donor.id for donor in pool.altruists] == ["v7"]


def test_fairness_costs_transplants_in_the_trade_off_sample():
    planner = Planner(sample_pool("trade-off"))
    most = planner.solve(Policy(concept="utilitarian")).transplants
    for concept in ("if", "rawls", "aristotle", "nash"):
        fairest = planner.solve(Policy(concept=concept, scheme="single"))
        balanced = planner.solve(Policy(concept=concept, scheme="nswp"))
        assert fairest.transplants < most - 0.5
        assert fairest.transplants + 0.05 < balanced.transplants < most - 0.01
