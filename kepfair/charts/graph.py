"""A view of the pool as a pyvis page that needs nothing from any other host."""

from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

from kepfair.charts.layouts import Vertex, View, ends
from kepfair.charts.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, VERMILION
from kepfair.pool.model import Pool, Transplant

_FAINT = "#a3b0ba"
# Shape and colour both tell the kinds apart.
_KINDS = {
    "Pair": {"shape": "dot", "color": BLUE},
    "Priority patient": {"shape": "diamond", "color": ORANGE},
    "Altruist": {"shape": "triangle", "color": GREEN},
    "Unmatchable": {"shape": "square", "color": PALE},
    "Unmatchable, with priority": {"shape": "diamond", "color": PALE},
}


def graph_page(
    pool: Pool, view: View, priority: Container[str], unmatchable: Mapping[str, str]
) -> str:
    from pyvis.network import Network

    network = Network(directed=True)
    number = {vertex: k for k, vertex in enumerate(view.places)}
    present = set()
    for vertex, (x, y) in view.places.items():
        kind, title = _describe(pool, vertex, priority, unmatchable)
        present.add(kind)
        label = vertex[1] if len(vertex[1]) <= 12 else f"{vertex[1][:11]}…"
        size = 22 if vertex == view.centre else 12
        network.add_node(number[vertex], label, title=title, x=x, y=y, size=size, **_KINDS[kind])
    chosen = {ends(pool, arc): arc for arc in view.chosen}
    arcs = {ends(pool, arc): arc for arc in view.arcs} | chosen
    for (giver, taker), arc in arcs.items():
        look = _look(arc, (giver, taker) in chosen, bool(chosen) or len(arcs) > 60)
        bent = (taker, giver) in arcs and {"type": "curvedCW", "roundness": 0.14}
        network.add_edge(number[giver], number[taker], smooth=bent, **look)
    network.options = _options(len(number))
    # pyvis's own template links to a CDN, and turns every title into HTML if one says "href".
    library = Path(network.template_dir, "lib", "vis-9.1.2", "vis-network.min.js")
    network.set_template_dir(str(Path(__file__).parent), "graph.html")
    network.templateEnv.globals.update(
        library=library.read_text(encoding="utf-8"),
        legend={kind: look for kind, look in _KINDS.items() if kind in present},
        chosen=chosen and VERMILION,
    )
    return network.generate_html()


def _describe(
    pool: Pool, vertex: Vertex, priority: Container[str], unmatchable: Mapping[str, str]
) -> tuple[str, str]:
    role, name = vertex
    if role == "altruist":
        group = pool.donor_by_id[name].blood_group
        return "Altruist", f"Altruist {name}" + (f"\nBlood group {group}" if group else "")
    patient = pool.patient_by_id[name]
    facts = [
        f"Patient {name}",
        f"Blood group {patient.blood_group}" if patient.blood_group else "",
        "" if patient.pra is None else f"PRA {patient.pra:g}%",
        "Has priority" if name in priority else "",
        f"Unmatchable: {unmatchable[name]}" if name in unmatchable else "",
    ]
    kinds = (
        ("Unmatchable", "Unmatchable, with priority")
        if name in unmatchable
        else ("Pair", "Priority patient")
    )
    kind = kinds[name in priority]
    return kind, "\n".join(filter(None, facts))


def _look(arc: Transplant, chosen: bool, faint: bool) -> dict[str, Any]:
    colour = VERMILION if chosen else _FAINT if faint else GREY
    return {
        "title": f"Donor {arc.donor} to patient {arc.patient}",
        "width": 3 if chosen else 1.3,
        "color": {"color": colour, "highlight": INK, "hover": INK},
    }


def _options(vertices: int) -> dict[str, Any]:
    font = {"size": 16 if vertices <= 100 else 22, "color": INK, "strokeWidth": 4}
    return {
        "physics": {"enabled": False},
        "layout": {"improvedLayout": False},
        "interaction": {"hover": True, "tooltipDelay": 100, "zoomView": False},
        "nodes": {"font": {"face": "sans-serif", **font}},
        "edges": {"arrowStrikethrough": False, "arrows": {"to": {"scaleFactor": 0.8}}},
    }
