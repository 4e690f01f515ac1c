"""Charts and sentences, on the pool that is solved by hand."""

import math
import re
from dataclasses import replace
from statistics import geometric_mean
from xml.etree import ElementTree

import pytest

from kepfair import CurrentRule, Planner, Policy, solve
from kepfair.charts.chances import (
    chances_chart,
    chances_outline,
    change_chart,
    count_chart,
    group_chart,
)
from kepfair.charts.comparator import contrast
from kepfair.charts.comparison import loss_chart, patient_chart, scores_chart, transplants_chart
from kepfair.charts.convergence import convergence_chart
from kepfair.charts.front import front_chart
from kepfair.charts.picture import picture
from kepfair.charts.style import GREEN, GREY, VERMILION
from kepfair.dashboard.components.headline import headline
from kepfair.dashboard.views.compare.tables import cautions
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.comparison import Comparison, chance_changes
from kepfair.lottery.progress import Progress
from kepfair.pool.bands import groupings
from kepfair.reports.fairness_axis import front_through
from kepfair.reports.number_words import percent
from kepfair.samples import sample_pool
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


@pytest.mark.parametrize("weights", [(30, 1), (100, 1), (1, 100)])
def test_the_drawn_front_passes_through_the_lottery_at_any_weights(weights):
    pool = sample_pool("trade-off")
    whole = Planner(pool).solve(Policy(), whole_front=True).front
    chart = front_chart(solve(pool, Policy(weights=weights)), whole)
    front = points(chart, "Pareto front")
    assert points(chart, "This lottery")[0] in front and front == sorted(front)


def test_the_drawn_front_leaves_out_what_a_mix_of_other_points_beats():
    known = [(0, 4), (1, 2), (4, 0), (3, 0), (5, -math.inf)]
    assert front_through((3, 3), known) == [(0, 4), (3, 3), (4, 0)]
    assert front_through((2, 1.9), known) == [(0, 4), (2, 1.9), (4, 0)]


@pytest.mark.parametrize("scheme", ["single", "swp"])
def test_only_the_nswp_has_an_nswp_rectangle(scheme):
    names = {trace.name for trace in front_chart(solve(RIVALS, Policy("rawls", scheme))).data}
    assert "Gains over the reference" in names and "NSWP rectangle" not in names


def test_a_picture_has_the_charts_landmarks_in_their_places(rawls):
    drawn = ElementTree.fromstring(picture(front_chart(replace(rawls, status="unproven")), 300))
    texts = {text.text for text in drawn.iterfind(".//{*}text")}
    assert {"Front, so far", "NSWP rectangle", "Lowest chance", "Expected transplants"} <= texts
    marks = {
        mark.get("fill"): [float(x) for x in re.findall(r"[\d.]+", mark.get("transform"))[:2]]
        for mark in drawn.iterfind("{*}g/{*}path")
    }
    ends = zip(marks[GREY], marks[VERMILION], marks[GREEN], strict=True)
    shares = [(lottery - reference) / (ideal - reference) for reference, lottery, ideal in ends]
    assert shares == pytest.approx([0.75, 0.25], abs=0.01)


@pytest.mark.parametrize("concept", CONCEPTS)
def test_every_lottery_so_far_has_a_picture(concept):
    steps, policy = [], Policy(concept, failure=0.1, current=CurrentRule(max_cycle=2))
    solution = solve(RIVALS, policy, progress=steps.append)
    for best in [*(step.best for step in steps if step.best), solution]:
        drawn = picture(
            front_chart(best)
            or chances_outline(contrast(best).lottery.values(), best.policy.can_fail),
            235,
        )
        assert "This lottery" in ElementTree.fromstring(drawn).itertext()
        assert not re.search(r"\b(nan|inf)\b", drawn)


def test_the_rounds_stay_on_the_chart_until_the_next_phase_has_its_own():
    first = [Progress(HUB, k, 10.0 + k, 20.0, k) for k in (1, 2, 3)]
    silent, again = Progress("next", 1, None, 7.0, 3), Progress(HUB, 1, 5.0, 6.0, 4)
    chart = convergence_chart([*first, silent], [(0.5, 1), (2.0, 3)])
    assert points(chart, "Value reached") == [(1, 11), (2, 12), (3, 13)]
    assert points(chart, "Bound") == [(1, 20), (2, 20), (3, 20)]
    assert points(chart, "Plans found") == [(0.5, 1), (2, 3)]
    assert f"Round of “{HUB}”" in ElementTree.fromstring(picture(chart, 150)).itertext()
    assert points(convergence_chart([*first, silent, again], []), "Bound") == [(1, 6)]
    assert "Plans found" in picture(convergence_chart([silent], []), 150)


def test_a_baseline_of_minus_infinity_is_marked_not_plotted_as_a_score():
    names = {trace.name for trace in front_chart(solve(RIVALS, Policy("nash"))).data}
    assert "Baseline (far below)" in names and "Baseline" not in names


def test_nashs_front_is_labelled_in_chances_and_keeps_its_whole_rectangle():
    solution = solve(sample_pool("trade-off"))
    chart, count = front_chart(solution), len(solution.matchable)
    for axis in (chart.layout.yaxis, chart.layout.yaxis2):
        chances = [f"{100 * math.exp(score / count):.6g}%" for score in axis.tickvals]
        assert list(axis.ticktext) == chances and 3 <= len(chances) <= 7
    lottery = next(trace for trace in chart.data if trace.name == "This lottery")
    assert lottery.text == (percent(geometric_mean(solution.chances.values())),)
    assert chart.layout.xaxis.range[0] > 15 and chart.layout.xaxis2.range[0] < 0
    assert [t.xaxis for t in chart.data if t.name == "NSWP rectangle"] == ["x", "x2"]


def test_group_means_count_those_who_drop_out_with_0():
    both = contrast(solve(RIVALS, Policy("rawls", max_loss=0)))
    _, lottery = group_chart(groupings(RIVALS)["Blood group"], both, "Blood group").data
    assert (lottery.x[0], lottery.y[0]) == ("O<br>(2)", 0.5)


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
        scores_chart(Comparison(RIVALS, named), "if"),
        patient_chart(named, HUB),
        loss_chart(Comparison(RIVALS, named), {HUB: 1}, "rawls"),
    ):
        assert chart.layout.xaxis.title.text and chart.layout.yaxis.title.text
        assert chart.data and HUB not in str(chart.to_dict())


def test_lotteries_over_other_patients_are_flagged(rawls):
    strict = solve(RIVALS, replace(rawls.policy, max_loss=0))
    (line,) = loss_chart(
        Comparison(RIVALS, {"0": strict, "1": rawls}), {"0": 0, "1": 1}, "rawls"
    ).data
    assert (line.y, line.text) == (pytest.approx((0, 0.125)), ("1 shut<br>out", ""))
    assert cautions({"a": rawls, "b": rawls}) == []
    assert "do not compare, in: “b”" in cautions({"a": rawls, "b": strict})[0]
    moves = chance_changes(rawls.chances, strict.chances)
    assert moves == pytest.approx({FORMULA: -0.125, IMAGE: 0.125, LINK: 0.125})


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy("rawls"), "gives up 0.25 of the baseline's 4 transplants on average (6.2%)"),
        (Policy("rawls"), "a chance of 25% to the one patient who could be matched"),
        (Policy("utilitarian"), "keeps the baseline's 4 transplants, and gives no chance to"),
        (Policy("rawls", max_cycle=2), "already matches everybody who can be matched"),
        (
            Policy("rawls", max_loss=0),
            "3 of the 7 patients have no chance: the policy shuts out 1, and",
        ),
        (Policy("rawls"), "2 of the 7 patients have no chance, because no cycle or chain within"),
        (Policy("rawls"), "whom the baseline leaves out."),
        (Policy("aristotle"), "whom the baseline leaves out (1 with priority)."),
        (Policy("rawls", "single", utility="score"), "21.4% of the baseline's score"),
        (Policy(max_cycle=0, max_chain=0), "No exchange is possible"),
    ],
)
def test_the_headline(policy, words):
    assert words in headline(solve(RIVALS, policy))


def test_the_headlines_average_counts_those_who_are_shut_out():
    solution = solve(sample_pool("trade-off"), Policy(max_loss=2))
    helped = [z for name, z in solution.chances.items() if name not in solution.baseline.patients]
    assert len(helped) == 4  # And P9, who is in no plan within the limit.
    assert f"average chance of {percent(sum(helped) / 5)} to the 5 patients" in headline(solution)


def test_rounding_never_makes_a_chance_look_certain_or_nil():
    shares = (0, 1e-5, 0.5, 0.99999, 1)
    assert list(map(percent, shares)) == ["0%", "under 0.1%", "50%", "over 99.9%", "100%"]
