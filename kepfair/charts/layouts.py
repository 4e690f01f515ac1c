"""What a graph of the pool shows, and where. Each view says what it leaves out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np

from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange, Plan

# A pair goes by its patient's id, which an altruist may have too.
Vertex = tuple[str, str]
Point = tuple[float, float]
Places = dict[Vertex, Point]

MAX_VERTICES = 400
MAX_ARCS = 320
MAX_NEIGHBOURS = 14
SMALL_POOL = 24
# Labels are in a fixed-width font, so that their size is known here.
FONT_SIZE = 16
_LETTER, _LINE = 0.62 * FONT_SIZE, 1.15 * FONT_SIZE
_CLEARANCE = 19
_BELOW = (0.0, 1.0)
_FEW_ARCS = 40
_STEP = 80
_ASPECT = 1.7
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class View:
    """Vertices in their places, and arcs between them. `chosen` ones stand out from the rest.

    `sides` gives the direction in which a vertex has no arcs, so that its label can go there.
    """

    places: Places
    arcs: tuple[Transplant, ...]
    chosen: tuple[Transplant, ...] = ()
    centre: Vertex | None = None
    left_out: str = ""
    sides: Places = field(default_factory=dict)


def label_of(pool: Pool, vertex: Vertex) -> str:
    """The id, with whose it is where a patient and somebody else's donor could both have it."""
    role, name = vertex
    short = name if len(name) <= 12 else f"{name[:5]}…{name[-6:]}"
    donor = pool.donor_by_id.get(name)
    is_shared = donor is not None and name in pool.patient_by_id and donor.patient != name
    return f"{'Patient' if role == 'pair' else 'Donor'} {short}" if is_shared else short


def label_box(label: str, place: Point, side: Point) -> tuple[Point, Point]:
    """The corners of a label that lies wholly on that side of its vertex."""
    lines = label.split("\n")
    sizes = _LETTER * max(map(len, lines)), _LINE * len(lines)
    left, top = (
        at + _CLEARANCE * way - size * (0.5 if abs(way) < 0.01 else way < 0)
        for at, way, size in zip(place, side, sizes, strict=True)
    )
    return (left, top), (left + sizes[0], top + sizes[1])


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
            "Search for a patient to see all of theirs."
        )
    places = _spread(pool, vertices, arcs)
    sides = _outwards(places) if len(places) <= SMALL_POOL else {}
    return View(places, tuple(arcs), left_out=" ".join(notes), sides=sides)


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
    """A plan on the pool's own graph or, if that is crowded, its exchanges side by side."""
    is_small = len(pool.patients) + len(pool.altruists) <= SMALL_POOL
    if is_small and len(pool.compatibilities) <= _FEW_ARCS:
        whole = overview(pool)
        return replace(whole, chosen=plan.transplants)
    shapes = [_shape(pool, exchange) for exchange in plan.exchanges]
    waiting = len(pool.patients) - len(plan.patients)
    note = f"Only the plan is shown. It leaves out {waiting:,} of {len(pool.patients):,} patients."
    sides = {vertex: side for shape in shapes for vertex, side in shape.sides.items()}
    return View(_packed(pool, shapes), (), plan.transplants, left_out=note, sides=sides)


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
        return _ring(graph, _widest(pool, vertices))
    forced = nx.spring_layout(graph, seed=0, iterations=80)
    angles = _GOLDEN_ANGLE * np.arange(count)
    spots = np.sqrt(np.arange(count) + 0.5)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    wanted = np.array(list(forced.values())) * math.sqrt(count)
    _, taken = linear_sum_assignment(cdist(wanted, spots, "sqeuclidean"))
    scaled = spots[taken] * 0.52 * _STEP * np.array([_ASPECT, 1])
    return {vertex: (x, y) for vertex, (x, y) in zip(forced, scaled.tolist(), strict=True)}


def _ring(graph: nx.Graph, label_width: float) -> Places:
    """On a ring no arc runs through a vertex. Neighbours sit together where they can."""
    order = list(nx.dfs_preorder_nodes(graph))
    radius = _STEP * max(1.5, len(order) / 7)
    stretch = max(1.5, label_width / (0.75 * _STEP))
    return {v: (stretch * x, y) for v, (x, y) in _polygon(order, radius).items()}


def _outwards(ring: Iterable[Vertex]) -> Places:
    """Every arc between the corners of a polygon runs inside it."""
    return _polygon(list(ring), 1)


def _widest(pool: Pool, vertices: Iterable[Vertex]) -> float:
    return _LETTER * max((len(label_of(pool, vertex)) for vertex in vertices), default=0)


def _polygon(vertices: Sequence[Vertex], radius: float) -> Places:
    start = math.pi if len(vertices) % 2 == 0 else -math.pi / 2  # a triangle stands on its base
    angles = [start + math.tau * k / len(vertices) for k in range(len(vertices))]
    corners = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return dict(zip(vertices, corners, strict=True))


def _shape(pool: Pool, exchange: Exchange) -> View:
    pairs = [("pair", arc.patient) for arc in exchange.transplants]
    line = [ends(pool, exchange.transplants[0])[0], *pairs]
    step = max(_STEP, _widest(pool, line) + _CLEARANCE)
    if exchange.kind == "cycle":
        # In a cycle of up to four, no two labels are side by side.
        radius = 0.62 * (step if len(pairs) > 4 else _STEP) / math.sin(math.pi / len(pairs))
        return View(_polygon(pairs, radius), (), sides=_outwards(pairs))
    places = {vertex: (step * k, 0.0) for k, vertex in enumerate(line)}
    return View(places, (), sides=dict.fromkeys(line, _BELOW))


def _extent(pool: Pool, shape: View) -> list[tuple[float, float]]:
    """Its lowest and highest value on each axis. Labels get a second line, for a member's tag."""
    corners = list(shape.places.values())
    for vertex, place in shape.places.items():
        corners += label_box(f"{label_of(pool, vertex)}\n123", place, shape.sides[vertex])
    return [(min(axis), max(axis)) for axis in zip(*corners, strict=True)]


def _packed(pool: Pool, shapes: Sequence[View]) -> Places:
    """The shapes in rows, like words on a page."""
    boxes = [_extent(pool, shape) for shape in shapes]
    sizes = [[high - low + _STEP / 2 for low, high in box] for box in boxes]
    width = math.sqrt(_ASPECT * sum(across * down for across, down in sizes))
    places: Places = {}
    left = top = tallest = 0.0
    for k in sorted(range(len(shapes)), key=lambda k: sizes[k][::-1]):
        if left >= width:
            left, top, tallest = 0.0, top + tallest, 0.0
        (least_x, _), (least_y, _) = boxes[k]
        for vertex, (x, y) in shapes[k].places.items():
            places[vertex] = left + x - least_x, top + y - least_y
        left, tallest = left + sizes[k][0], max(tallest, sizes[k][1])
    return places
