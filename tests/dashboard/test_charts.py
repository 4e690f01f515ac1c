"""Charts and sentences, on the pool that is solved by hand."""

from dataclasses import replace

import pytest

from kepfair import Planner, Policy, solve
from kepfair.charts.chances import chances_chart, change_chart, count_chart, group_chart
from kepfair.charts.comparison import loss_chart, patient_chart, scores_chart, transplants_chart
from kepfair.charts.front import front_chart
from kepfair.charts.yardstick import contrast
from kepfair.dashboard.components.headline import headline
from kepfair.dashboard.views.compare.tables import cautions
from kepfair.formats.number_words import percent
from kepfair.lottery.comparison import chance_changes
from kepfair.pool.bands import groupings
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, LINK, RIVALS


@pytest.fixture(scope="module")
def rawls():
    return Planner(RIVALS).solve(Policy("rawls", weights=(3, 1)), whole_front=True)


def points(chart, name):
    trace = next(trace for trace in chart.data if trace.name == name)
    return [(round(x, 6), round(y, 6)) for x, y in zip(trace.x, trace.y, strict=True)]


def test_the_front_has_its_landmarks_in_their_places(rawls):
    chart = front_chart(rawls, rawls.front)
    assert points(chart, "Ideal") == [(4, 0.5)]
    assert points(chart, "Reference") == [(3.5, 0)]
    assert points(chart, "Baseline") == [(4, 0)]
    assert points(chart, "This lottery") == [(3.875, 0.125)]
    assert {(3.5, 0), (3.875, 0.125)} < set(points(chart, "NSWP rectangle"))
    assert [3 * x + y for x, y in points(chart, "SWP line")] == pytest.approx([12, 12])


def test_an_untraced_front_is_not_joined_up(rawls):
    traces = {trace.name: trace for trace in front_chart(rawls).data}
    assert traces["Front, so far"].mode == "markers"
    assert "SWP line" not in traces


def test_a_baseline_of_minus_infinity_is_marked_not_plotted_as_a_score():
    names = {trace.name for trace in front_chart(solve(RIVALS, Policy("nash"))).data}
    assert "Baseline (far below)" in names and "Baseline" not in names


def test_group_means_leave_out_the_unmatchable(rawls):
    groups = groupings(RIVALS)["PRA, %"]
    baseline, lottery = group_chart(groups, contrast(rawls), "PRA").data
    assert lottery.x[-1] == "95+<br>(1)"
    assert (baseline.y[-1], lottery.y[-1]) == pytest.approx((0, 0.125))


def test_every_chart_titles_its_axes_and_keeps_ids_as_text(rawls):
    named = {HUB: rawls}
    for chart in (
        front_chart(rawls),
        chances_chart(contrast(rawls)),
        change_chart(rawls.chances),
        count_chart({HUB: [HUB]}, (), "Group"),
        transplants_chart(named),
        scores_chart(named, "if"),
        patient_chart(named, HUB),
        loss_chart({1: rawls, None: rawls}, "rawls"),
    ):
        assert chart.layout.xaxis.title.text and chart.layout.yaxis.title.text
        assert chart.data and HUB not in str(chart.to_dict())


def test_lotteries_over_other_patients_are_flagged(rawls):
    strict = solve(RIVALS, replace(rawls.policy, max_loss=0))
    joined, crossed = loss_chart({0: strict, 1: rawls}, "rawls").data
    assert (joined.x, crossed.x) == ((1,), (0,))
    assert cautions({"a": rawls, "b": rawls}) == []
    assert "do not compare, in: “b”" in cautions({"a": rawls, "b": strict})[0]
    moves = chance_changes(rawls.chances, strict.chances)
    assert moves == pytest.approx({FORMULA: -0.125, IMAGE: 0.125, LINK: 0.125})


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy("rawls"), "gives up 0.25 of the baseline's 4 transplants on average (6.2%)"),
        (Policy("rawls"), "a chance of 25% to the one matchable patient"),
        (Policy("utilitarian"), "keeps the baseline's 4 transplants, and gives no chance to"),
        (Policy("rawls", max_cycle=2), "already matches every matchable patient"),
        (Policy("rawls", max_loss=0), "its rules leave 1 patient with no chance"),
        (Policy("rawls", "single", utility="score"), "21.4% of the baseline's score"),
        (Policy(max_cycle=0, max_chain=0), "No exchange is possible"),
    ],
)
def test_the_headline(policy, words):
    assert words in headline(solve(RIVALS, policy))


def test_rounding_never_makes_a_chance_look_certain_or_nil():
    shares = (0, 1e-5, 0.5, 0.99999, 1)
    assert list(map(percent, shares)) == ["0%", "under 0.1%", "50%", "over 99.9%", "100%"]
