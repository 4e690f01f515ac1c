"""Each concept's fairness score f2, as a program over the chances z."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array, Program


def individual(base: Program) -> Program:
    """-sum |z - mean|. What lies above the mean equals what lies below it, so this is

    max -2 sum(short)  subject to  short >= mean - z,  short >= 0,  n mean = sum(z).
    """
    n, mean = base.patients, len(base.cost)
    program = base.with_variables(0.0, 1.0, lambda x: x[:n].mean()).with_variables(
        np.full(n, -2.0), 1.0, lambda x: np.maximum(x[mean] - x[:n], 0)
    )
    shortfalls = sparse.hstack([sparse.eye_array(n, mean), -np.ones((n, 1)), sparse.eye_array(n)])
    average = np.append(base.padded(np.ones(n)), -n)
    return program.with_rows(shortfalls, 0).with_rows(average[None], 0, 0)


def rawls(base: Program, among: Array | None = None) -> Program:
    """The worst chance: max t subject to z >= t. The last rows are those of `among`, in order."""
    patients = np.arange(base.patients) if among is None else among
    chances = sparse.eye_array(base.patients, len(base.cost), format="csr")[patients]
    program = base.with_variables(1.0, 2.0, lambda x: x[patients].min())
    return program.with_rows(sparse.hstack([chances, -np.ones((len(patients), 1))]), 0)


def aristotle(base: Program, priority: Array) -> Program:
    """The expected priority served: max priority . z."""
    return base.weighing(priority)


def nash(base: Program) -> Program:
    """Proportional fairness: max sum(log z)."""
    return replace(base, log=1.0)
