"""A policy: everything a programme decides before a lottery is computed."""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral, Real

from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE, CONCEPTS, DEFAULT, PAPER_CONCEPTS
from kepfair.pool.model import BLOOD_GROUPS, id_order

SCHEMES = ("single", "swp", "nswp")
UTILITIES = ("transplants", "score")
DEFAULT_PRA = 80.0
RECOMMENDED_MAX_LOSS = 2


@dataclass(frozen=True, kw_only=True)
class Priority:
    """Who has priority. Give one field; with none, it is PRA of 80% or more."""

    pra: float | None = None
    blood_group: str | None = None
    patients: Sequence[str] = ()
    column: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "patients", _ids(self.patients, "Priority patients"))
        ways = [self.pra is not None, self.blood_group, self.patients, self.column]
        _require(
            sum(map(bool, ways)) <= 1,
            "Give priority in one way: by PRA, by blood group, by a list or by a column.",
        )
        if not any(ways):
            object.__setattr__(self, "pra", DEFAULT_PRA)
        if self.pra is not None:
            _require(
                _is_number(self.pra) and 0 <= self.pra <= 100,
                f"The priority PRA is {self.pra}. Give a percentage from 0 to 100.",
            )
            object.__setattr__(self, "pra", float(self.pra))
        if self.blood_group is not None:
            _require_choice(self.blood_group, BLOOD_GROUPS, "blood group")


@dataclass(frozen=True)
class Floor:
    """The least expected transplants for the patients whose `attribute` is `value`.

    The attribute is `blood_group`, or a column of the pool such as `centre`.
    """

    attribute: str
    value: str
    transplants: float

    def __post_init__(self) -> None:
        _require(
            _is_number(self.transplants) and self.transplants >= 0,
            f"The floor for {self.attribute} {self.value} is {self.transplants}. Give 0 or more.",
        )
        object.__setattr__(self, "value", str(self.value))
        object.__setattr__(self, "transplants", float(self.transplants))

    def __str__(self) -> str:
        return (
            f"at least {self.transplants:g} expected transplants for {self.attribute} {self.value}"
        )


@dataclass(frozen=True)
class Policy:
    """A fairness concept, a scheme that weighs it against transplants, and the rules.

    The scheme defaults to `nswp`. A concept with no score to weigh has only `single`.
    """

    concept: str = DEFAULT.name
    scheme: str = ""
    _: KW_ONLY
    weights: tuple[float, float] = (1.0, 1.0)
    max_cycle: int = 3
    max_chain: int = 3
    max_loss: int | None = None
    maximal: bool = False
    even_ties: bool = False
    utility: str = "transplants"
    priority: Priority = field(default_factory=Priority)
    must_match: Sequence[str] = ()
    ruled_out: Sequence[tuple[str, str]] = ()
    floors: Sequence[Floor] = ()

    def __post_init__(self) -> None:
        _require_choice(self.concept, CONCEPTS, "concept")
        _require_choice(self.utility, UTILITIES, "utility")
        tidy = {
            "scheme": _scheme(self.concept, self.scheme),
            "weights": _weights(self.weights),
            "max_cycle": _count(self.max_cycle, "The cycle cap"),
            "max_chain": _count(self.max_chain, "The chain cap"),
            "max_loss": None if self.max_loss is None else _count(self.max_loss, "The loss limit"),
            "maximal": bool(self.maximal),
            "even_ties": bool(self.even_ties),
            "must_match": _ids(self.must_match, "Patients who must be matched"),
            "ruled_out": _pairs(self.ruled_out),
            "floors": tuple(sorted(set(self.floors), key=str)),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    @property
    def name(self) -> str:
        has_schemes = CONCEPTS[self.concept].has_schemes
        return f"{self.concept} {self.scheme}" if has_schemes else self.concept


def chosen_policies(
    like: Policy, concepts: Sequence[str], schemes: Sequence[str]
) -> tuple[Policy, ...]:
    """The baseline, then each concept with each scheme that it has, under the rules of `like`."""
    return tuple(
        replace(like, concept=concept, scheme=scheme)
        for concept in CONCEPTS
        for scheme in SCHEMES
        if concept in (BASELINE.name, *concepts)
        and scheme in (schemes if CONCEPTS[concept].has_schemes else ["single"])
    )


def paper_policies(like: Policy) -> tuple[Policy, ...]:
    """The paper's 13 policies, each with the caps, weights and rules of `like`."""
    return chosen_policies(like, PAPER_CONCEPTS, SCHEMES)


def recommended(policy: Policy) -> Policy:
    """The policy with a guard against each of the three weaknesses of the paper's lotteries."""
    loss = RECOMMENDED_MAX_LOSS if policy.max_loss is None else policy.max_loss
    return replace(policy, max_loss=min(loss, RECOMMENDED_MAX_LOSS), maximal=True, even_ties=True)


def _scheme(concept: str, scheme: str) -> str:
    if scheme:
        _require_choice(scheme, SCHEMES, "scheme")
    _require(
        not CONCEPTS[concept].is_lexicographic or scheme in ("", "single"),
        f"{concept} has no single score to weigh against transplants, so {scheme} does not apply. "
        "Use the scheme single.",
    )
    return (scheme or "nswp") if CONCEPTS[concept].has_schemes else "single"


def _weights(weights: Sequence[float]) -> tuple[float, float]:
    _require(
        isinstance(weights, tuple | list)
        and len(weights) == 2
        and all(_is_number(w) and w > 0 for w in weights),
        f"The weights are {weights}. Give two numbers above 0: for transplants, then fairness.",
    )
    return float(weights[0]), float(weights[1])


def _count(value: int, name: str) -> int:
    _require(
        isinstance(value, Integral) and not isinstance(value, bool) and value >= 0,
        f"{name} is {value}. Give a whole number, 0 or more.",
    )
    return int(value)


def _ids(names: Sequence[str], noun: str) -> tuple[str, ...]:
    _require(
        not isinstance(names, str) and all(isinstance(name, str) for name in names),
        f"{noun} must be a list of ids, each as text.",
    )
    return tuple(sorted(set(names), key=id_order))


def _pairs(pairs: Sequence[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    _require(
        all(
            isinstance(pair, tuple | list) and list(map(type, pair)) == [str] * 2 for pair in pairs
        ),
        "Transplants that are ruled out must be a list of (donor, patient) ids, each as text.",
    )
    return tuple(sorted({(donor, patient) for donor, patient in pairs}))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _require_choice(value: str, choices: Collection[str], noun: str) -> None:
    is_known = isinstance(value, str) and value in choices
    _require(is_known, f"There is no {noun} {value!r}. Choose from {', '.join(choices)}.")


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)
