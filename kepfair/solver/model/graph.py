"""The pool as arrays.

Patients are vertices 0 to n-1, each standing for all their donors, and altruists follow.
Inside the solver a plan is an array of `donors`: the vertex that gives to each patient, or NOBODY.
Where a choice among a patient's donors can matter, an exchange has variants, and an entry's high
bits say which it is. A search that ignores them gets the first variant.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kepfair.errors import InputError
from kepfair.fairness.program import Array
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange, Plan

NOBODY = -1
# The graph is held in dense matrices.
MAX_VERTICES = 5000
_VERTEX_BITS = MAX_VERTICES.bit_length()


def vertices_of(plan: Array) -> Array:
    """Return the plan's donor vertices, without the variants in their high bits."""
    low_bits = plan & ((1 << _VERTEX_BITS) - 1)
    return np.minimum(plan, low_bits)  # NOBODY is negative, so it stays as it is.


def variants_of(plan: Array) -> Array:
    """Return the variant of each patient's exchange, which is 0 for those left out."""
    return np.maximum(plan, 0) >> _VERTEX_BITS


def with_variants(vertices: Array, variants: Array) -> Array:
    """Pack donor vertices and their exchanges' variants into the entries of a plan."""
    return vertices + (variants.astype(int) << _VERTEX_BITS)


def renumbered(plan: Array, vertices: Array) -> Array:
    """Return the plan with each donor vertex v replaced by `vertices[v]`."""
    return with_variants(np.append(vertices, NOBODY)[vertices_of(plan)], variants_of(plan))


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph holds a pool's compatibilities and the caps, with people numbered as vertices.

    Attributes:
        patients: The id of each patient's vertex.
        transplants: The pool's compatibilities that `best` refers to.
        best: `best[u, v]` is the index in `transplants` of the best transplant from vertex u to
            patient v, or NOBODY. There is a row for every vertex and a column for every patient.
        scores: The scores of those transplants, or None if every transplant counts as one.
        score_unit: The pool's score that is 1 in `scores`. Scaling lets the solvers' tolerances
            mean the same on any scale of scores.
        max_cycle: The most patients in a cycle.
        max_chain: The most patients in a chain.
        members: The number of each vertex's centre or country, if a rule looks at that.
    """

    patients: tuple[str, ...]
    transplants: Sequence[Transplant]
    best: Array
    scores: Array | None
    score_unit: float
    max_cycle: int
    max_chain: int
    members: Array | None = None

    @property
    def n(self) -> int:
        """The number of patients, which is also the first altruist's vertex."""
        return len(self.patients)

    @cached_property
    def arcs(self) -> Array:
        """`arcs[u, v]` tells whether vertex u can give to patient v."""
        return self.best != NOBODY

    @cached_property
    def density(self) -> float:
        return float(self.arcs.mean())

    def among(self, vertices: Array) -> "Graph":
        """Return the graph on these vertices, which are in rising order."""
        patients = vertices[vertices < self.n]
        cells = np.ix_(vertices, patients)
        return replace(
            self,
            patients=tuple(self.patients[v] for v in patients),
            best=self.best[cells],
            scores=None if self.scores is None else self.scores[cells],
            members=None if self.members is None else self.members[vertices],
        )

    def no_plan(self) -> Array:
        """Return the plan without any transplants."""
        return np.full(self.n, NOBODY)

    def shortest_exchange(self, patient: int) -> Array | None:
        """A plan of one exchange with this patient, if the caps allow any. It is a shortest one."""
        paths, reached = [[patient]], {patient}
        # Each path runs backwards from the patient. Longer ones join at the end of the list.
        for path in paths:
            for donor in np.flatnonzero(self.arcs[:, path[-1]]).tolist():
                is_chain = donor >= self.n and len(path) <= self.max_chain
                if is_chain or (donor == patient and len(path) <= self.max_cycle):
                    plan = self.no_plan()
                    plan[path] = [*path[1:], donor]
                    return plan
                if donor < self.n and donor not in reached:
                    reached.add(donor)
                    paths.append([*path, donor])
        return None

    def recipients(self, donors: Array) -> Array:
        """Return the patient to whom each vertex gives in a plan, or NOBODY."""
        recipients = np.full(len(self.best), NOBODY)
        covered = np.flatnonzero(donors != NOBODY)
        recipients[vertices_of(donors[covered])] = covered
        return recipients

    @property
    def widest(self) -> int:
        """The most vertices that an exchange can have."""
        return max(self.max_cycle, self.max_chain + 1, 2)

    def names(self, donors: Array) -> Array:
        """Label each vertex with the highest vertex of its exchange in a plan.

        In a chain that is the altruist. A vertex that is in no exchange is its own label.
        """
        name, donors = np.arange(len(self.best)), vertices_of(donors)
        predecessor = np.append(np.where(donors == NOBODY, name[: self.n], donors), name[self.n :])
        for _ in range(self.widest - 1):
            name = np.maximum(name, name[predecessor])
        return name

    def plan(self, donors: Array, chosen: Mapping[str, Transplant]) -> Plan:
        """Translate the solver's plan into a `Plan` with the pool's ids.

        Args:
            donors: The vertex that gives to each patient.
            chosen: By patient id, the transplants to use in place of the `best` ones.
        """
        recipients = self.recipients(donors).tolist()
        received = self.best[vertices_of(donors), np.arange(self.n)].tolist()
        cycles: list[Exchange] = []
        chains: list[Exchange] = []
        for start in [*range(self.n, len(recipients)), *range(self.n)]:
            steps, donor = [], start
            while (recipient := recipients[donor]) != NOBODY:
                steps.append(
                    chosen.get(self.patients[recipient], self.transplants[received[recipient]])
                )
                recipients[donor], donor = NOBODY, recipient
            if steps and start < self.n:
                cycles.append(Exchange("cycle", tuple(steps)))
            elif steps:
                chains.append(Exchange("chain", tuple(steps)))
        return Plan((*cycles, *chains))


def build_graph(
    pool: Pool, patients: Sequence[str], max_cycle: int, max_chain: int, scored: bool
) -> Graph:
    """Build the graph on these patients and, if chains are allowed, the pool's altruists.

    Args:
        pool: The people and their compatibilities.
        patients: The ids of the patients to include, in the order of their vertices.
        max_cycle: The cycle cap.
        max_chain: The chain cap.
        scored: Whether the graph needs `scores`.

    Raises:
        InputError: There are more than `MAX_VERTICES` vertices.
    """
    n, altruists = len(patients), pool.altruists if max_chain else ()
    if n + len(altruists) > MAX_VERTICES:
        raise InputError(
            f"The pool has {n + len(altruists):,} matchable patients and altruists, and at most "
            f"{MAX_VERTICES:,} fit in memory. Lower the caps, or split the pool."
        )
    vertex_of_patient = {name: v for v, name in enumerate(patients)}
    vertex_of_donor = {
        donor.id: vertex_of_patient[donor.patient]
        for donor in pool.donors
        if donor.patient in vertex_of_patient
    }
    vertex_of_donor |= {donor.id: n + k for k, donor in enumerate(altruists)}
    transplants = [
        t
        for t in pool.compatibilities
        if t.donor in vertex_of_donor and t.patient in vertex_of_patient
    ]
    tails = np.array([vertex_of_donor[t.donor] for t in transplants])
    heads = np.array([vertex_of_patient[t.patient] for t in transplants])
    scores = np.array([t.score or 0.0 for t in transplants])
    # Of a patient's donors the best score gives, and among equals the first id.
    ranked = np.argsort(-scores, kind="stable")
    chosen = ranked[np.unique((tails * n + heads)[ranked], return_index=True)[1]]
    best = np.full((n + len(altruists), n), NOBODY, dtype=np.int32)
    best[tails[chosen], heads[chosen]] = chosen
    caps = min(max_cycle, n), min(max_chain, n)
    if not scored:
        return Graph(tuple(patients), transplants, best, None, 1.0, *caps)
    # A score that no plan can earn must not set the scale of the others.
    best[~_within_caps(best != NOBODY, *caps)] = NOBODY
    matrix = np.where(best != NOBODY, scores[best], 0.0)
    unit = float(matrix.max()) or 1.0
    return Graph(tuple(patients), transplants, best, matrix / unit, unit, *caps)


def _within_caps(arcs: Array, max_cycle: int, max_chain: int) -> Array:
    """Mark the arcs that lie on a closed walk or on a walk from an altruist, within the caps."""
    n, steps = arcs.shape[1], arcs.astype(np.float32)
    in_chain = np.arange(len(arcs)) >= n
    for _ in range(max_chain - 1):
        in_chain[:n] |= in_chain @ steps > 0
    reach = arcs[:n] & (max_cycle > 1)
    for _ in range(max_cycle - 2):
        if np.array_equal(further := reach | (reach @ steps[:n] > 0), reach):
            break
        reach = further
    return in_chain[:, None] | np.pad(reach.T, ((0, len(arcs) - n), (0, 0)))
