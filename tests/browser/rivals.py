"""A pool small enough to solve by hand, whose ids would do harm if they were not kept as text.

HUB is in a cycle of three with IMAGE and LINK, or in a cycle of two with FORMULA. An altruist gives
to "solo". So the baseline has 4 transplants, and a chance p for FORMULA costs p transplants.
"""

from kepfair.formats.pools import write_pool
from kepfair.pool.model import Donor, Patient, Pool, Transplant

HUB, IMAGE, LINK, FORMULA = "<b>x</b>", "![](x)", "href", "=1+1"
SCRIPT = "<img src=x onerror=alert(1)>"
_PRA = {HUB: 0, IMAGE: 10, LINK: 50, FORMULA: 95, "solo": 0, "alone": 99, SCRIPT: 0}
_ARCS = [
    (HUB, IMAGE),
    (IMAGE, LINK),
    (LINK, HUB),
    (HUB, FORMULA),
    (FORMULA, HUB),
    ("alone", SCRIPT),
]

RIVALS = Pool(
    [Patient(name, "O" if pra > 20 else "A", pra) for name, pra in _PRA.items()],
    [*(Donor(f"{name} d", name, "O") for name in _PRA), Donor("giver", None, "O")],
    [
        *(Transplant(f"{giver} d", taker, 5 if taker == FORMULA else 1) for giver, taker in _ARCS),
        Transplant("giver", "solo", 1),
    ],
)


def load_rivals(app):
    write_pool(RIVALS, app.folder / "rivals.xlsx")
    app.load(app.folder / "rivals.xlsx")


def solve_rawls(app):
    """Rawls under NSWP gives FORMULA a chance of a quarter."""
    app.go("Scheme")
    app.choose("Fairness concept", "Rawls")
    app.click("Find the lottery")
    return app.headline()
