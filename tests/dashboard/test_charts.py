"""Charts and sentences, on the pool that is solved by hand."""

import math
import re
from dataclasses import replace
from itertools import combinations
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
from kepfair.charts.convergence import convergence_chart, found_chart
from kepfair.charts.front import AS_PICTURES, ON_PAGE, front_charts
from kepfair.charts.labels import half_size
from kepfair.charts.picture import picture
from kepfair.charts.style import GREEN, GREY, VERMILION
from kepfair.dashboard.views.compare.tables import cautions
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.comparison import Comparison, chance_changes
from kepfair.lottery.progress import Progress
from kepfair.pool.bands import groupings
from kepfair.reports.fairness_axis import front_through
from kepfair.reports.headline_words import headline, second_line
from kepfair.reports.number_words import percent
from kepfair.samples import sample_pool
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, LINK, RIVALS


@pytest.fixture(scope="module")
def rawls():
    return Planner(RIVALS).solve(Policy("rawls", weights=(3, 1)), whole_front=True)


def front_chart(*arguments, **options):
    return next(iter(front_charts(*arguments, **options)), None)


def names(chart):
    return " ".join(trace.name.replace("<br>", " ") for trace in chart.data)


def points(chart, name):
    trace = next(trace for trace in chart.data if name in trace.name)
    return [(round(x, 6), round(y, 6)) for x, y in zip(trace.x, trace.y, strict=True)]


def test_the_front_has_its_landmarks_in_their_places(rawls):
    chart = front_chart(rawls, rawls.front)
    assert points(chart, "ideal") == [(4, 0.5)]
    assert points(chart, "reference") == [(3.5, 0)]
    assert points(chart, "baseline") == [(4, 0)]
    assert points(chart, "This lottery") == [(3.875, 0.125)]
    assert {(3.5, 0), (3.875, 0.125)} < set(points(chart, "NSWP rectangle"))
    assert [3 * x + y for x, y in points(chart, "SWP line")] == pytest.approx([12, 12])


def test_an_untraced_front_is_not_joined_up(rawls):
    traces = {trace.name: trace for trace in front_chart(rawls).data}
    assert traces["Best trade-offs so far<br>(Pareto front)"].mode == "markers"
    assert "SWP line" not in "".join(traces)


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
    drawn = names(front_chart(solve(RIVALS, Policy("rawls", scheme))))
    assert "What this lottery gains" in drawn and "NSWP rectangle" not in drawn


def label_boxes(chart, width):
    """Each label's left, right, bottom and top, and the plot's size, in pixels."""
    layout, boxes = chart.layout, []
    across = width - layout.margin.l - layout.margin.r
    up = layout.height - layout.margin.t - layout.margin.b
    (left, right), (bottom, top) = layout.xaxis.range, layout.yaxis.range
    for label in layout.annotations:
        x = (label.x - left) / (right - left) * across + label.ax
        y = (label.y - bottom) / (top - bottom) * up - label.ay
        wide, high = half_size(label.text.split("<br>"), label.font.weight == "bold") - 1
        boxes.append((x - wide, x + wide, y - high, y + high))
    return boxes, across, up


@pytest.mark.parametrize(
    "policy",
    [
        *(Policy(c, s) for c in ("nash", "rawls", "if", "aristotle") for s in ("swp", "nswp")),
        *(Policy(weights=weights) for weights in ((100, 1), (1, 100))),
        Policy("rawls", "single", current=CurrentRule(max_cycle=2)),
        Policy(max_cycle=2, current=CurrentRule(max_cycle=2)),
    ],
    ids=lambda policy: policy.name,
)
def test_the_fronts_labels_stay_apart_and_on_the_chart(policy):
    solution = Planner(RIVALS).solve(policy, whole_front=True)
    for frames in (ON_PAGE, AS_PICTURES):
        charts = front_charts(solution, solution.front, frames)
        said = " ".join(label.text for chart in charts for label in chart.layout.annotations)
        assert all(name in said for name in ("This lottery", "ideal", "reference", "baseline"))
        for chart, frame in zip(charts, frames, strict=False):
            for width in range(frame.widths[0], frame.widths[-1] + 1, 50):
                boxes, across, up = label_boxes(chart, width)
                assert all(0 <= a < b <= across and 0 <= c < d <= up for a, b, c, d in boxes)
                for one, two in combinations(boxes, 2):
                    assert any(one[k + 1] <= two[k] or two[k + 1] <= one[k] for k in (0, 2))


def test_a_picture_has_the_charts_landmarks_in_their_places(rawls):
    chart = front_chart(replace(rawls, status="unproven"), frames=AS_PICTURES)
    drawn = ElementTree.fromstring(picture(chart, AS_PICTURES.main.height))
    texts = {text.text for text in drawn.iterfind(".//{*}text")}
    assert {"Best trade-offs so far", "(NSWP rectangle)"} <= texts
    assert {"Fairness: lowest chance", "Transplants on average"} <= texts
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
            front_chart(best, frames=AS_PICTURES)
            or chances_outline(contrast(best).lottery.values(), best.policy.can_fail),
            AS_PICTURES.main.height,
        )
        assert "This lottery" in ElementTree.fromstring(drawn).itertext()
        assert not re.search(r"\b(nan|inf)\b", drawn)


def test_the_rounds_stay_on_the_chart_until_the_next_phase_has_its_own():
    first = [Progress(HUB, k, 10.0 + k, 20.0, k) for k in (1, 2, 3)]
    silent, again = Progress("next", 1, None, 7.0, 3), Progress(HUB, 1, 5.0, 6.0, 4)
    chart = convergence_chart([*first, silent])
    assert points(chart, "Best found") == [(1, 11), (2, 12), (3, 13)]
    assert points(chart, "bound") == [(1, 20), (2, 20), (3, 20)]
    assert points(found_chart([(0.5, 1), (2.0, 3)]), "Plans found") == [(0.5, 1), (2, 3)]
    assert f"Steps in “{HUB}”" in ElementTree.fromstring(picture(chart, 150)).itertext()
    assert points(convergence_chart([*first, silent, again]), "bound") == [(1, 6)]
    assert "Plans found" in picture(found_chart([]), 150)
    assert "Best found" in picture(convergence_chart([silent]), 150)


def test_a_baseline_of_minus_infinity_is_marked_not_plotted_as_a_score():
    drawn = names(front_chart(solve(RIVALS, Policy("nash"))))
    assert "(baseline), where some have no chance" in drawn and drawn.count("baseline") == 1


def test_nashs_front_is_labelled_in_chances_and_keeps_its_whole_rectangle():
    solution = solve(sample_pool("trade-off"))
    (chart, whole), count = front_charts(solution), len(solution.matchable)
    for axis in (chart.layout.yaxis, whole.layout.yaxis):
        chances = [f"{100 * math.exp(score / count):.6g}%" for score in axis.tickvals]
        assert list(axis.ticktext) == chances and 3 <= len(chances) <= 7
    lottery = next(trace for trace in chart.data if trace.name == "This lottery")
    assert lottery.text == (percent(geometric_mean(solution.chances.values())),)
    assert chart.layout.xaxis.range[0] > 15 and whole.layout.xaxis.range[0] < 0
    assert points(chart, "NSWP rectangle") == points(whole, "NSWP rectangle")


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
    assert (line.y, line.text) == (pytest.approx((0, 0.125)), ("1 with<br>no chance", ""))
    assert cautions({"a": rawls, "b": rawls}) == []
    assert "cannot be compared with its own: “b”" in cautions({"a": rawls, "b": strict})[0]
    moves = chance_changes(rawls.chances, strict.chances)
    assert moves == pytest.approx({FORMULA: -0.125, IMAGE: 0.125, LINK: 0.125})


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy("rawls"), "0.25 of 4 transplants on average, and gives 1 more patient a chance."),
        (Policy("rawls"), "who could be matched. The lottery gives them a chance of 25%."),
        (Policy("utilitarian"), "keeps all 4 transplants, and gives no more patients a chance"),
        (Policy("rawls", max_cycle=2), "already matches everybody who can be matched"),
        (
            Policy("rawls", max_loss=0),
            "3 of the 7 patients have no chance: this policy leaves out 1, and",
        ),
        (Policy("rawls"), "2 of the 7 patients have no chance, because no allowed cycle or chain"),
        (Policy("rawls"), "The plan with the most transplants leaves out 1 patient"),
        (Policy("aristotle"), "who could be matched (1 with priority)."),
        (Policy("rawls", "single", utility="score"), "21.4% of the highest score"),
        (Policy(max_cycle=0, max_chain=0), "No exchange is possible"),
    ],
)
def test_the_headline(policy, words):
    solution = solve(RIVALS, policy)
    assert words in f"{headline(solution)} {second_line(solution)}"
    assert ". " not in headline(solution) and len(headline(solution)) < 100


def test_the_headlines_average_says_whom_it_counts():
    solution = solve(sample_pool("trade-off"), Policy(max_loss=2))
    helped = [z for name, z in solution.chances.items() if name not in solution.baseline.patients]
    assert len(helped) == 4  # And P9, who is in no plan within the limit.
    assert "leaves out 5 patients" in second_line(solution)
    assert f"gives 4 of them an average chance of {percent(sum(helped) / 4)}." in second_line(
        solution
    )


def test_rounding_never_makes_a_chance_look_certain_or_nil():
    shares = (0, 1e-5, 0.5, 0.99999, 1)
    assert list(map(percent, shares)) == ["0%", "under 0.1%", "50%", "over 99.9%", "100%"]
