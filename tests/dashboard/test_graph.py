import json
import math
import re
from collections import Counter
from itertools import combinations, count, islice, product

import pytest

from kepfair.charts import layouts
from kepfair.charts.flows import flows
from kepfair.charts.graph import flows_page, graph_page
from kepfair.pool.generator import generate_pool
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.pool.plan import Exchange, Plan
from tests.dashboard.rivals import RIVALS


def drawn(page):
    nodes, edges = re.search(r"nodes: (\[.*\]), edges: (\[.*\])\};", page).groups()
    return json.loads(nodes), json.loads(edges)


def ring(names, altruists=()):
    arcs = [Transplant(f"d{a}", b) for a, b in zip(names, [*names[1:], names[0]], strict=True)]
    donors = [Donor(f"d{name}", name) for name in names] + [Donor(name) for name in altruists]
    return Pool(map(Patient, names), donors, arcs), arcs


def test_a_small_pool_is_drawn_whole_with_each_kind_marked():
    pool, _ = ring(["1", "2", "3", "4"], altruists=["1"])
    view = layouts.overview(pool)
    nodes, edges = drawn(graph_page(pool, view, {"2", "4"}, {"3": "why", "4": "why"}))
    assert view.left_out == ""
    assert len({node["shape"] for node in nodes}) == len(nodes) == 5
    assert sorted(node["label"] for node in nodes) == ["2", "3", "4", "Donor 1", "Patient 1"]
    label = {node["id"]: node["label"][-1] for node in nodes}
    assert sorted(label[e["from"]] + label[e["to"]] for e in edges) == ["12", "23", "34", "41"]


def test_ids_stay_text_and_nothing_is_fetched():
    names = ["</script><b>x</b>", "href", "{{ 7 * 7 }}"]
    pool, _ = ring(names)
    page = graph_page(pool, layouts.overview(pool), {}, {})
    assert {node["title"] for node in drawn(page)[0]} == {
        f"Patient {name}\nPaired with donor d{name}" for name in names
    }
    assert "named by its patient" in page
    assert page.count("</script>") == 2
    assert not re.search(r"<link|<script[^>]* src", page)


def test_a_dense_pool_keeps_everybody_and_says_what_it_leaves_out():
    pool = generate_pool(256, 20, seed=1)
    view = layouts.overview(pool)
    assert len(view.places) == 276
    assert len(view.arcs) <= layouts.MAX_ARCS
    assert {arc.patient for arc in view.arcs} == {arc.patient for arc in pool.compatibilities}
    assert f"{len(view.arcs)} of {len(pool.compatibilities):,} compatibilities" in view.left_out
    assert min(math.dist(*two) for two in combinations(view.places.values(), 2)) > 50


def test_a_neighbourhood_counts_those_it_does_not_show():
    pool = generate_pool(120, seed=2)
    patient, offers = Counter(arc.patient for arc in pool.compatibilities).most_common(1)[0]
    view = layouts.neighbourhood(pool, patient)
    only_give, swap = map(int, re.findall(r"(\d+) can (?:only give|swap)", view.left_out))
    assert only_give + swap == offers > len(view.arcs)
    assert all(("pair", patient) in layouts.ends(pool, arc) for arc in view.arcs)


def test_a_plan_in_a_large_pool_is_drawn_alone():
    pool, arcs = ring([str(k) for k in range(30)], altruists=["a"])
    view = layouts.plan_view(pool, Plan((Exchange("cycle", tuple(arcs)),)))
    nodes, edges = drawn(graph_page(pool, view, {}, {}))
    assert len(nodes) == len(edges) == 30
    assert "Only the plan" in view.left_out


def overlap(box, other):
    return all(box[0][k] < other[1][k] and other[0][k] < box[1][k] for k in (0, 1))


def around(x, y, radius):
    return (x - radius, y - radius), (x + radius, y + radius)


@pytest.mark.parametrize("sizes", [(2,), (3,), (2, 3, 4), (2, 3, 4, 9), (2, 2, 3, 3, 4, 5, 6, 9)])
@pytest.mark.parametrize("stem", ["P", "a-very-long-hospital-number-"])
@pytest.mark.parametrize("tag", ["", "\nABC"])
def test_no_label_of_a_plan_lies_on_an_arrow_a_vertex_or_another_label(sizes, stem, tag):
    names = (f"{stem}{k}" for k in count())
    cycles = [ring(list(islice(names, size))) for size in sizes]
    tail, (_, *chain) = ring(list(islice(names, 3)), altruists=[stem])
    chain = [Transplant(stem, tail.patients[1].id), *chain]
    parts = [*cycles, (tail, chain)]
    pool = Pool(
        [patient for part, _ in parts for patient in part.patients],
        [donor for part, _ in parts for donor in part.donors],
        [arc for _, arcs in parts for arc in arcs],
    )
    exchanges = [Exchange("cycle", tuple(arcs)) for _, arcs in cycles]
    view = layouts.plan_view(pool, Plan((*exchanges, Exchange("chain", tuple(chain)))))
    labels = {vertex: layouts.label_of(pool, vertex) + tag for vertex in view.places}
    assert len(set(labels.values())) == len(labels)
    boxes = [layouts.label_box(labels[v], view.places[v], view.sides[v]) for v in labels]
    marks = [around(*place, 10) for place in view.places.values()]
    for arc in view.chosen:
        (x, y), (u, v) = (view.places[end] for end in layouts.ends(pool, arc))
        marks += [around(x + (u - x) * k / 50, y + (v - y) * k / 50, 6) for k in range(51)]
    assert not any(overlap(*two) for two in (*combinations(boxes, 2), *product(boxes, marks)))


def test_the_table_has_what_the_graph_shows():
    pool, arcs = ring(["1", "<b>"], altruists=["a"])
    view = layouts.plan_view(pool, Plan((Exchange("cycle", tuple(arcs)),)))
    table = graph_page(pool, view, {"1"}, {}).split("<tbody>")[1].split("</tbody>")[0]
    assert "Has priority</th><td>Donor d1 to patient &lt;b&gt;, in this plan</td>" in table
    assert "Altruist a</th><td>None</td>" in table


def test_a_graph_speaks_of_priority_only_where_the_policy_gives_it():
    view = layouts.overview(RIVALS)
    legends = [
        graph_page(RIVALS, view, given, {}).split('id="legend"')[1] for given in (None, {"solo"})
    ]
    assert "priority" not in legends[0] and "Pair, PRA 80% or more" in legends[0]
    assert "Pair, with priority" in legends[1]


def test_the_groups_of_a_large_pool_hold_every_compatibility():
    pool = generate_pool(120, 6, seed=1)
    grouped = flows(pool, {})
    for side in grouped.sides:
        assert sum(group.size for group in side) == 120
        assert sum(sum(group.offers.values()) for group in side) == len(pool.compatibilities)
    donors, patients = pool.donor_by_id, pool.patient_by_id
    total = sum(
        (donors[t.donor].blood_group, patients[t.patient].blood_group) == ("O", "A")
        for t in pool.compatibilities
        if donors[t.donor].patient
    )
    _, edges = drawn(flows_page(grouped))
    (edge,) = (e for e in edges if (e["from"], e["to"]) == ("O donors", "Blood group A"))
    assert f"Compatibilities: {total:,}," in edge["title"]


def test_a_pool_without_blood_groups_or_pra_is_grouped_by_choice_of_donors():
    pool, _ = ring(["1", "2", "3"], altruists=["a"])
    ((group,),) = flows(pool, {}).sides
    assert (group.name, group.size, group.offers) == ("1 or 2 donors", 3, {"Paired donors": 3})
