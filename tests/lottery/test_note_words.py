"""Notes are shown in everyday words, and stored as they were released."""

import json

import pytest

from kepfair import Policy, lottery_bytes, solve
from kepfair.fairness.policy import recommended
from kepfair.lottery.solution import Note
from kepfair.records.lottery_file import parse_lottery
from kepfair.reports.note_words import note_words
from kepfair.reports.phase_words import phase_words
from kepfair.samples import sample_pool
from tests.dashboard.rivals import RIVALS


def test_the_file_keeps_its_words_and_the_reader_learns_the_cause():
    data = lottery_bytes(solve(sample_pool("trade-off"), recommended(Policy())))
    assert json.loads(data)["notes"][0]["text"] == "The rules leave no plan for patient P9."
    solution = parse_lottery(data)
    assert note_words(solution.notes[0], solution) == (
        "Patient P9 has no chance because of the loss limit in the recommended setting. Every plan "
        "that includes them gives up more than 2 transplants. A higher limit may let them in."
    )


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy("if", "single"), "The drawn plan could have only 0 transplants where 4 are"),
        (Policy("if", "single"), "% that nobody gets a transplant."),
        (Policy(max_cycle=2), "Fairness costs nothing here."),
        (Policy(), "A second solver checked this result and agrees"),
    ],
)
def test_notes_in_everyday_words(policy, words):
    solution = solve(RIVALS, policy, confirm=True)
    said = " ".join(note_words(note, solution) for note in solution.notes)
    assert words in said and "master" not in said and "maximal" not in said


def test_an_unknown_note_keeps_its_text():
    assert note_words(Note("later", "Something new."), solve(RIVALS)) == "Something new."


def test_every_stage_of_a_usual_solve_has_everyday_words():
    steps = []
    solve(sample_pool("trade-off"), recommended(Policy("rawls")), progress=steps.append)
    assert steps and all(phase_words(step.phase).split()[0].endswith("ing") for step in steps)
