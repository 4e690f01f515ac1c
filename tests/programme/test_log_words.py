"""The log keeps its stored words, and is shown in everyday ones."""

import pytest

from kepfair import Programme, preset
from kepfair.fairness.policy import CurrentRule
from kepfair.reports.log_words import line_words


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ({"current": CurrentRule.of(preset("uk"))}, "Current rule: from “none” to “UK rule”."),
        ({"max_loss": 1}, "Loss limit: from “none” to “1”."),
        ({"criteria": ["transplants:1"]}, "to “most transplants (to within 1)”."),
        ({"current": CurrentRule(["back-arcs"])}, "most fallback options (back-arcs), longest"),
        (
            {"concept": "nash"},
            "from “Help the worst off: balanced (Rawls, NSWP)” to “A chance for all: balanced",
        ),
    ],
)
def test_a_setting_is_shown_by_its_name(programme, change, shown):
    Programme(programme).change(**change)
    assert shown in line_words(programme.log()[-1])
