"""A view of the pool as a pyvis page that needs nothing from any other host."""

import math
from collections.abc import Container, Mapping, Sequence, Sized
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from kepfair.charts.flows import ALTRUISTS, Flows, PatientGroup
from kepfair.charts.layouts import FONT_SIZE, Vertex, View, ends, label_box, label_of
from kepfair.charts.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, VERMILION, member_colour
from kepfair.fairness.members import Membership
from kepfair.pool.bands import SENSITISED, sensitised
from kepfair.pool.blood import crossing_mark
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool, Transplant, donors_of

if TYPE_CHECKING:
    from pyvis.network import Network

_ACROSS, _DOWN = 270, 540
_FAINT = "#a3b0ba"
# Shape and colour both tell the kinds apart. A pair's is by (unmatchable, marked).
_PAIRS = {
    (False, False): ("Pair", {"shape": "dot", "color": BLUE}),
    (False, True): ("Pair, {}", {"shape": "diamond", "color": ORANGE}),
    (True, False): ("Cannot be matched", {"shape": "square", "color": PALE}),
    (True, True): ("Cannot be matched, {}", {"shape": "star", "color": PALE}),
}
_ALTRUIST = "Altruist", {"shape": "triangle", "color": GREEN}
_DONORS = "Paired donors", {"shape": "square", "color": ORANGE}
_PATIENTS = "Patients", {"shape": "dot", "color": BLUE}
_THIN, _THICK = {"shape": "thin", "color": GREY}, {"shape": "thick", "color": VERMILION}
_Look = Mapping[str, str]


def graph_page(
    pool: Pool,
    view: View,
    priority: Container[str] | None,
    unmatchable: Mapping[str, str],
    members: Membership | None = None,
) -> str:
    """It marks those with `priority` or, where the policy gives none, the highly sensitised.

    With `members`, the colour and a tag under the id tell the member, and the shape the kind.
    """
    from pyvis.network import Network

    network = Network(directed=True)
    marked = set(sensitised(pool)) if priority is None else priority
    mark = SENSITISED if priority is None else "with priority"
    number = {vertex: k for k, vertex in enumerate(view.places)}
    legend: dict[str, _Look] = {}
    tags = _member_tags(members.names) if members else {}
    for vertex, (x, y) in view.places.items():
        role, name = vertex
        kind, look = _PAIRS[name in unmatchable, name in marked] if role == "pair" else _ALTRUIST
        legend[kind.format(mark)] = look
        title = _describe(pool, vertex, priority or (), unmatchable)
        label = label_of(pool, vertex)
        size = 22 if vertex == view.centre else 12
        node: dict[str, Any] = {"x": x, "y": y, "size": size, **look}
        if members:
            member = (members.patients if role == "pair" else members.donors)[name]
            is_pale = look["color"] == PALE
            legend[kind.format(mark)] = {**look, "color": PALE if is_pale else INK}
            node |= _member_look(member_colour(members.names, member), is_pale)
            label, title = f"{label}\n{tags[member]}", f"{title}\nCentre or country: {member}"
        if vertex in view.sides:
            corners = label_box(label, (x, y), view.sides[vertex])
            node["labelAt"] = [fmean(axis) for axis in zip(*corners, strict=True)]
        network.add_node(number[vertex], label, title=title, **node)
    chosen = {ends(pool, arc): arc for arc in view.chosen}
    arcs = {ends(pool, arc): arc for arc in view.arcs} | chosen
    for (giver, taker), arc in arcs.items():
        style = _look(pool, arc, (giver, taker) in chosen, bool(chosen) or len(arcs) > 60)
        bent = (taker, giver) in arcs and {"type": "curvedCW", "roundness": 0.14}
        network.add_edge(number[giver], number[taker], smooth=bent, **style)
    remark = "A pair is named by its patient's id."
    if any(crossing_mark(pool, arc) for arc in arcs.values()):
        remark += " A dashed arrow is a transplant across blood groups."
    of_members = {
        f"{tag}: {name}": {"shape": "band", "color": member_colour(list(tags), name)}
        for name, tag in tags.items()
    }
    arrows = {"Can give to": _THIN} if len(arcs) > len(chosen) or not chosen else {}
    arrows |= {"Gives in this plan": _THICK} if chosen else {}
    network.options = _options(
        FONT_SIZE if view.sides or len(view.places) <= 100 else 22, "monospace"
    )
    return _page(network, of_members | dict(sorted(legend.items())) | arrows, remark)


def flows_page(flows: Flows) -> str:
    """Donors in the middle, and the patients on each side, grouped in one way on each."""
    from pyvis.network import Network

    network = Network(directed=True)
    groups = [group for side in flows.sides for group in side]
    largest = max(*flows.donors.values(), *(group.size for group in groups))
    widest = max((n / group.size for group in groups for n in group.offers.values()), default=1)
    legend: dict[str, _Look] = {}

    def add(name: str, size: int, kind: tuple[str, _Look], **node: Any) -> None:
        words, look = kind
        if flows.colours:
            words = "Donors and altruists" if kind == _DONORS else words
            look = {**look, "color": INK}
        legend[words] = look
        node |= {**look, "color": flows.colours.get(name, look["color"])}
        network.add_node(name, size=6 + 22 * math.sqrt(size / largest), **node)

    for k, (name, size) in enumerate(flows.donors.items()):
        kind = _ALTRUIST if name == ALTRUISTS else _DONORS
        add(name, size, kind, label=f"{name} ({size:,})", x=0, y=_height(k, flows.donors))
    for x, side in zip((_ACROSS, -_ACROSS), reversed(flows.sides), strict=False):
        for k, group in enumerate(side):
            label = f"{group.name} ({group.size:,})\nmedian {counted(group.median_donors, 'donor')}"
            title = f"{group.name}\nCannot be matched: {group.unmatchable:,} of {group.size:,}"
            add(
                group.name, group.size, _PATIENTS, label=label, title=title, x=x, y=_height(k, side)
            )
            for donors, count in group.offers.items():
                network.add_edge(donors, group.name, **_flow(donors, group, count, widest))
    network.options = _options(FONT_SIZE, "sans-serif")
    remark = "A wider arrow means more compatible donors for each patient."
    return _page(network, legend | {"Can give to": _THIN}, remark)


def _member_tags(names: Sequence[str]) -> dict[str, str]:
    """The first letters of each name if a few tell all apart, and otherwise a number."""
    for length in range(1, 4):
        if len({name[:length] for name in names}) == len(names):
            return {name: name[:length] for name in names}
    return {name: f"#{number}" for number, name in enumerate(names, 1)}


def _member_look(colour: str, is_pale: bool) -> dict[str, Any]:
    fill = {"background": PALE if is_pale else colour, "border": colour}
    return {"color": {**fill, "highlight": fill, "hover": fill}, "borderWidth": 3}


def _height(place: int, column: Sized) -> float:
    return _DOWN * (place + 0.5) / len(column)


def _flow(donors: str, group: PatientGroup, count: int, widest: float) -> dict[str, Any]:
    each = count / group.size
    return {
        "title": f"{donors} → {group.name}\nCompatibilities: {count:,}, or {each:.1f} a patient",
        "width": 0.5 + 11 * each / widest,
        "color": {"color": _FAINT, "highlight": INK, "hover": INK},
        "smooth": False,
        "arrows": {"to": {"enabled": True, "scaleFactor": 0.45}},
    }


def _page(network: "Network", legend: Mapping[str, _Look], remark: str) -> str:
    # pyvis's own template links to a CDN, and turns every title into HTML if one says "href".
    library = Path(network.template_dir, "lib", "vis-9.1.2", "vis-network.min.js")
    network.set_template_dir(str(Path(__file__).parent), "graph.html")
    network.templateEnv.globals.update(
        library=library.read_text(encoding="utf-8"),
        legend=legend,
        remark=remark,
        rows=_rows(network),
    )
    return network.generate_html()


def _rows(network: "Network") -> list[tuple[str, list[str]]]:
    """The graph in words: each vertex, and the arrows that leave it."""
    arrows: dict[object, list[str]] = {node["id"]: [] for node in network.nodes}
    for edge in network.edges:
        arrows[edge["from"]].append(edge["title"].replace("\n", ". "))
    return [(node.get("title", node["label"]), arrows[node["id"]]) for node in network.nodes]


def _describe(
    pool: Pool, vertex: Vertex, priority: Container[str], unmatchable: Mapping[str, str]
) -> str:
    role, name = vertex
    if role == "altruist":
        group = pool.donor_by_id[name].blood_group
        return f"Altruist {name}" + (f"\nBlood group {group}" if group else "")
    patient = pool.patient_by_id[name]
    facts = [
        f"Patient {name}",
        f"Blood group {patient.blood_group}" if patient.blood_group else "",
        f"Paired with donor {' and donor '.join(donors_of(pool, name))}",
        "" if patient.pra is None else f"PRA {patient.pra:g}%",
        "Has priority" if name in priority else "",
        f"Cannot be matched: {unmatchable[name]}" if name in unmatchable else "",
    ]
    return "\n".join(filter(None, facts))


def _look(pool: Pool, arc: Transplant, chosen: bool, faint: bool) -> dict[str, Any]:
    colour = VERMILION if chosen else _FAINT if faint else GREY
    return {
        "title": f"Donor {arc.donor} to patient {arc.patient}{crossing_mark(pool, arc)}"
        + ", in this plan" * chosen,
        "dashes": bool(crossing_mark(pool, arc)),
        "width": 3.5 if chosen else 1.2,
        "color": {"color": colour, "highlight": INK, "hover": INK},
    }


def _options(font_size: int, face: str) -> dict[str, Any]:
    return {
        "physics": {"enabled": False},
        "layout": {"improvedLayout": False},
        "interaction": {"hover": True, "tooltipDelay": 100, "zoomView": False},
        "nodes": {"font": {"face": face, "size": font_size, "color": INK, "strokeWidth": 4}},
        "edges": {"arrowStrikethrough": False, "arrows": {"to": {"scaleFactor": 0.8}}},
    }
