"""What a graph of the pool shows, and where. Each view says what it leaves out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange, Plan

# A pair goes by its patient's id, which an altruist may have too.
Vertex = tuple[str, str]
Places = dict[Vertex, tuple[float, float]]

MAX_VERTICES = 400
MAX_ARCS = 320
MAX_NEIGHBOURS = 14
SMALL_POOL = 24
_STEP = 80
_ASPECT = 1.7
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class View:
    """Vertices in their places, and arcs between them. `chosen` ones stand out from the rest."""

    places: Places
    arcs: tuple[Transplant, ...]
    chosen: tuple[Transplant, ...] = ()
    centre: Vertex | None = None
    left_out: str = ""


def ends(pool: Pool, arc: Transplant) -> tuple[Vertex, Vertex]:
    giver = pool.donor_by_id[arc.donor].patient
    return ("altruist", arc.donor) if giver is None else ("pair", giver), ("pair", arc.patient)


def overview(pool: Pool) -> View:
    """The whole pool. When it is dense, every patient keeps the same small number of arcs."""
    everybody = [("altruist", donor.id) for donor in pool.altruists]
    everybody += [("pair", patient.id) for patient in pool.patients]
    vertices = everybody[:: max(1, math.ceil(len(everybody) / MAX_VERTICES))]
    shown = set(vertices)
    among = [arc for arc in pool.compatibilities if shown.issuperset(ends(pool, arc))]
    arcs, each = _thinned(pool, among)
    notes = []
    if len(vertices) < len(everybody):
        notes.append(f"Showing {len(vertices):,} of {len(everybody):,} pairs and altruists.")
    if len(arcs) < len(pool.compatibilities):
        rule = f": at most {each} into each patient" if len(arcs) < len(among) else ""
        notes.append(
            f"Showing {len(arcs):,} of {len(pool.compatibilities):,} compatibilities{rule}. "
            "Search for a patient to see their own."
        )
    return View(_spread(pool, vertices, arcs), tuple(arcs), left_out=" ".join(notes))


def neighbourhood(pool: Pool, patient: str) -> View:
    """Those who can give to the patient on the left, and those their donors suit on the right."""
    centre = ("pair", patient)
    arcs = [arc for arc in pool.compatibilities if centre in ends(pool, arc)]
    offers = [ends(pool, arc)[0] for arc in arcs if arc.patient == patient]
    givers = dict.fromkeys(sorted(offers, key=lambda vertex: vertex[0]))
    takers = dict.fromkeys(ends(pool, arc)[1] for arc in arcs if arc.patient != patient)
    sides = {
        "can only give to this patient (left)": (180, [v for v in givers if v not in takers]),
        "can swap with this pair (top)": (-90, [v for v in givers if v in takers]),
        "can only receive from this pair (right)": (0, [v for v in takers if v not in givers]),
    }
    radius = _STEP * max(2.2, 0.42 * min(MAX_NEIGHBOURS, max(len(v) for _, v in sides.values())))
    places: Places = {centre: (0, 0)}
    notes = []
    for words, (middle, side) in sides.items():
        shown = side[:MAX_NEIGHBOURS]
        for k, vertex in enumerate(shown):
            angle = math.radians(middle + 76 * ((k + 0.5) / len(shown) - 0.5))
            reach = radius * (0.8 if k % 2 and len(shown) > 6 else 1)
            places[vertex] = (1.4 * reach * math.cos(angle), reach * math.sin(angle))
        cut = f", of whom {len(shown)} are shown" if len(shown) < len(side) else ""
        notes.append(f"{len(side)} {words}{cut}.")
    drawn = tuple(arc for arc in arcs if all(end in places for end in ends(pool, arc)))
    return View(places, drawn, centre=centre, left_out=" ".join(notes))


def plan_view(pool: Pool, plan: Plan) -> View:
    """A plan on the pool's own graph or, in a larger pool, its exchanges side by side."""
    if len(pool.patients) + len(pool.altruists) <= SMALL_POOL:
        whole = overview(pool)
        return View(whole.places, whole.arcs, plan.transplants, left_out=whole.left_out)
    shapes = [_shape(pool, exchange) for exchange in plan.exchanges]
    waiting = len(pool.patients) - len(plan.patients)
    note = f"Only the plan is shown. It leaves out {waiting:,} of {len(pool.patients):,} patients."
    return View(_packed(shapes), (), plan.transplants, left_out=note)


def _thinned(pool: Pool, arcs: Sequence[Transplant]) -> tuple[list[Transplant], int]:
    into: dict[str, list[Transplant]] = defaultdict(list)
    for arc in arcs:
        into[arc.patient].append(arc)
    each = max(map(len, into.values()), default=0)
    while each > 1 and sum(min(each, len(offers)) for offers in into.values()) > MAX_ARCS:
        each -= 1
    # The least used donors go first, so that few vertices look cut off when they are not.
    used: dict[Vertex, int] = defaultdict(int)
    kept = []
    for offers in sorted(into.values(), key=len):
        for arc in sorted(offers, key=lambda arc: used[ends(pool, arc)[0]])[:each]:
            used[ends(pool, arc)[0]] += 1
            kept.append(arc)
    return kept, each


def _spread(pool: Pool, vertices: Sequence[Vertex], arcs: Iterable[Transplant]) -> Places:
    """A force layout, moved to the seeds of a sunflower: evenly spaced, and in no straight rows."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    graph = nx.Graph()
    graph.add_nodes_from(vertices)
    graph.add_edges_from(ends(pool, arc) for arc in arcs)
    count = len(vertices)
    if count <= SMALL_POOL:
        return _ring(graph)
    forced = nx.spring_layout(graph, seed=0, iterations=80)
    angles = _GOLDEN_ANGLE * np.arange(count)
    spots = np.sqrt(np.arange(count) + 0.5)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    wanted = np.array(list(forced.values())) * math.sqrt(count)
    _, taken = linear_sum_assignment(cdist(wanted, spots, "sqeuclidean"))
    scaled = spots[taken] * 0.52 * _STEP * np.array([_ASPECT, 1])
    return {vertex: (x, y) for vertex, (x, y) in zip(forced, scaled.tolist(), strict=True)}


def _ring(graph: nx.Graph) -> Places:
    """On a ring no arc runs through a vertex. Neighbours sit together where they can."""
    order = list(nx.dfs_preorder_nodes(graph))
    radius = _STEP * max(1.5, len(order) / 7)
    return {v: (1.5 * x, y) for v, (x, y) in _polygon(order, radius).items()}


def _polygon(vertices: Sequence[Vertex], radius: float) -> Places:
    start = math.pi if len(vertices) % 2 == 0 else -math.pi / 2  # a triangle stands on its base
    angles = [start + math.tau * k / len(vertices) for k in range(len(vertices))]
    corners = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return dict(zip(vertices, corners, strict=True))


def _shape(pool: Pool, exchange: Exchange) -> Places:
    pairs = [("pair", arc.patient) for arc in exchange.transplants]
    if exchange.kind == "cycle":
        return _polygon(pairs, 0.62 * _STEP / math.sin(math.pi / len(pairs)))
    line = [ends(pool, exchange.transplants[0])[0], *pairs]
    return {vertex: (_STEP * k, 0) for k, vertex in enumerate(line)}


def _packed(shapes: Sequence[Places]) -> Places:
    """The shapes in rows, like words on a page."""
    boxes = [[(min(axis), max(axis)) for axis in zip(*s.values(), strict=True)] for s in shapes]
    sizes = [[high - low + _STEP for low, high in box] for box in boxes]
    width = math.sqrt(_ASPECT * sum(across * down for across, down in sizes))
    places: Places = {}
    left = top = tallest = 0.0
    for k in sorted(range(len(shapes)), key=lambda k: sizes[k][::-1]):
        if left >= width:
            left, top, tallest = 0.0, top + tallest, 0.0
        (least_x, _), (least_y, _) = boxes[k]
        places |= {v: (left + x - least_x, top + y - least_y) for v, (x, y) in shapes[k].items()}
        left, tallest = left + sizes[k][0], max(tallest, sizes[k][1])
    return places
