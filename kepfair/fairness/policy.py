"""A policy: everything a programme decides before a lottery is computed."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from kepfair.fairness.checks import (
    bands_by_pra,
    count,
    ids,
    is_number,
    margin,
    points_table,
    rate,
    require,
    require_choice,
    transplant_ids,
    two_weights,
)
from kepfair.fairness.concepts import BASELINE, CONCEPTS, DEFAULT, PAPER_CONCEPTS
from kepfair.fairness.criteria import EXPECTED, TRANSPLANTS, Criterion, as_criteria
from kepfair.fairness.member_settings import (
    AVERAGE,
    EVERY_PLAN,
    MEMBER_SETTINGS,
    ByMember,
    tidy_member_settings,
)
from kepfair.pool.model import BLOOD_GROUPS
from kepfair.pool.points import PointsRule

SCHEMES = ("single", "swp", "nswp")
UTILITIES = ("transplants", "score")
DEFAULT_PRA = 80.0
RECOMMENDED_MAX_LOSS = 2
RECOURSES = ("none", "internal")
# Internal recourse as release 1.1 forecast it, by f1 and then the criteria. It is no choice for a
# user, and is kept so that the lotteries of that release verify.
FORMER_RECOURSE = "internal, as in 1.1"
BY_PRA = "pra"
BY_PRA_LIVING = "pra-living"
# From each PRA on, the chance of a positive crossmatch: the baseline column in table 2 of
# PMC9171627, and then its column for living donors.
FAILURE_BANDS = ((0.0, 0.05), (25.0, 0.2), (50.0, 0.35), (75.0, 0.5))
LIVING_DONOR_BANDS = ((0.0, 0.15), (25.0, 0.3), (50.0, 0.45), (75.0, 0.6))


@dataclass(frozen=True, kw_only=True)
class Priority:
    """Priority says whose chances the concept `aristotle` counts.

    Give one field. With none, it is a PRA of 80% or more.

    Attributes:
        pra: Those with at least this PRA, as a percentage.
        blood_group: Those with this blood group.
        patients: Those with these ids.
        column: A column of the pool with each patient's weight. A blank or 0 is no priority.
    """

    pra: float | None = None
    blood_group: str | None = None
    patients: Sequence[str] = ()
    column: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "patients", ids(self.patients, "Priority patients"))
        ways = [self.pra is not None, self.blood_group, self.patients, self.column]
        require(
            sum(map(bool, ways)) <= 1,
            "Give priority in one way: by PRA, by blood group, by a list or by a column.",
        )
        if not any(ways):
            object.__setattr__(self, "pra", DEFAULT_PRA)
        if self.pra is not None:
            require(
                is_number(self.pra) and 0 <= self.pra <= 100,
                f"The priority PRA is {self.pra}. Give a percentage from 0 to 100.",
            )
            object.__setattr__(self, "pra", float(self.pra))
        if self.blood_group is not None:
            require_choice(self.blood_group, BLOOD_GROUPS, "blood group")


@dataclass(frozen=True)
class Floor:
    """A floor is the least number of expected transplants for a group of patients.

    It binds the lottery's average, and not each plan.

    Attributes:
        attribute: "blood_group", or a column of the pool such as "centre".
        value: What the group's patients have in it.
        transplants: The least expected transplants among them.
    """

    attribute: str
    value: str
    transplants: float

    def __post_init__(self) -> None:
        require(
            is_number(self.transplants) and self.transplants >= 0,
            f"The floor for {self.attribute} {self.value} is {self.transplants}. Give 0 or more.",
        )
        object.__setattr__(self, "value", str(self.value))
        object.__setattr__(self, "transplants", float(self.transplants))

    def __str__(self) -> str:
        return (
            f"at least {self.transplants:g} expected transplants for {self.attribute} {self.value}"
        )


@dataclass(frozen=True)
class CurrentRule:
    """The current rule is how a programme picks its one plan today.

    A lottery's costs and gains are then told against that plan.

    Attributes:
        criteria: Applied in order. After them, the plan with the most transplants wins.
        max_cycle: The most patients in a cycle.
        max_chain: The most patients in a chain.
        points: A points table that makes the transplants' scores, if any.
    """

    criteria: Sequence[Criterion] = ()
    _: KW_ONLY
    max_cycle: int = 3
    max_chain: int = 3
    points: tuple[PointsRule, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "criteria", as_criteria(self.criteria))
        object.__setattr__(self, "max_cycle", count(self.max_cycle, "The cycle cap"))
        object.__setattr__(self, "max_chain", count(self.max_chain, "The chain cap"))
        object.__setattr__(self, "points", points_table(self.points))

    @classmethod
    def of(cls, policy: "Policy") -> "CurrentRule":
        """Return the rule that has this policy's criteria, caps and points."""
        caps = {"max_cycle": policy.max_cycle, "max_chain": policy.max_chain}
        return cls(policy.criteria, **caps, points=policy.points)


@dataclass(frozen=True)
class Policy:
    """A policy says which plans are allowed, what is fair, and how much fairness weighs.

    docs/method.md defines each term. All but `concept` and `scheme` are given by keyword.

    Attributes:
        concept: What is fair: "if", "rawls", "aristotle", "nash" or "leximin". "utilitarian" is the
            baseline, which is one plan with the most utility.
        scheme: How fairness is weighed against utility. "single" puts fairness first, "swp"
            maximises a weighted sum, and "nswp", the default, a weighted product. "leximin" and
            "utilitarian" have only "single".
        weights: Those of utility and of fairness in "swp" and "nswp", both above 0.
        max_cycle: The most patients in a cycle.
        max_chain: The most patients in a chain. At 0 there are no chains.
        max_loss: The most transplants by which a plan may fall short of the largest allowed one.
        maximal: Whether to allow only plans to which no cycle can be added, and in which no chain
            can start or go on.
        even_ties: Whether to take the most even chances among lotteries that are equally good.
        utility: What is counted: "transplants" or "score".
        priority: Who has priority under "aristotle".
        must_match: The ids of patients who must be in every plan.
        ruled_out: Transplants that no plan may have, each as the ids (donor, patient).
        floors: The least expected transplants for groups of patients.
        criteria: Each a `Criterion` or its text, in the order in which they narrow the plans.
        points: A table from `read_points`, which makes the transplants' scores.
        failure: The chance that a planned transplant fails its crossmatch, or "pra" for a chance
            that depends on the patient's PRA, by default at a published study's baseline rates.
            "pra-living" is short for "pra" with that study's living-donor rates as the bands.
        failure_bands: With "pra", pairs of a PRA and the failure rate from there on, rising from 0.
        dropout: The chance that a pair or an altruist withdraws.
        recourse: With "internal", chances count on a failed exchange being replaced by one among
            its own people. With "none" they do not.
        claims: A column of the pool with a positive number for each patient, such as the months
            waited. A larger claim earns a larger chance, except under "aristotle".
        current: The rule that the programme uses today, to compare the lottery with.
        compatible_pairs: Whether a patient whose own donor can give to them takes part only for a
            kidney with a higher score in the pool, and counts neither among the transplants nor in
            fairness. Without scores, the column `agrees_to_exchange` says who takes part.
        better_by: With `compatible_pairs`, the least by which that kidney must score higher.
        members: A column of the pool that has the centre or country of each patient and altruist.
            The settings below need it, and docs/members.md defines them.
        no_member_loses: Whether each member receives at least what it could have alone: on
            "average" over the lottery, in "every-plan", or None for no such rule.
        max_imbalance: The most by which a member's balance may be from 0 after any plan.
        balances: Pairs of a member and the kidneys that it gave, less those that it received, in
            earlier rounds.
        capacities: Pairs of a member and the most kidneys that it can receive in a plan.
        barred: Pairs of members between which no kidney may pass, either way.

    Raises:
        InputError: A value cannot be used, or has no meaning with the others.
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
    criteria: Sequence[Criterion] = ()
    points: tuple[PointsRule, ...] = ()
    failure: float | str = 0.0
    failure_bands: Sequence[tuple[float, float]] = FAILURE_BANDS
    dropout: float = 0.0
    recourse: str = "none"
    claims: str | None = None
    current: CurrentRule | None = None
    compatible_pairs: bool = False
    better_by: float = 0.0
    members: str | None = None
    no_member_loses: str | None = None
    max_imbalance: int | None = None
    balances: ByMember = ()
    capacities: ByMember = ()
    barred: Sequence[tuple[str, str]] = ()

    def __post_init__(self) -> None:
        require_choice(self.concept, CONCEPTS, "concept")
        require_choice(self.utility, UTILITIES, "utility")
        tidy = {
            "scheme": _scheme(self.concept, self.scheme),
            "weights": two_weights(self.weights),
            "max_cycle": count(self.max_cycle, "The cycle cap"),
            "max_chain": count(self.max_chain, "The chain cap"),
            "max_loss": None if self.max_loss is None else count(self.max_loss, "The loss limit"),
            "maximal": bool(self.maximal),
            "even_ties": bool(self.even_ties),
            "must_match": ids(self.must_match, "Patients who must be matched"),
            "ruled_out": transplant_ids(self.ruled_out),
            "floors": tuple(sorted(set(self.floors), key=str)),
            "criteria": as_criteria(self.criteria),
            "points": points_table(self.points),
            **_failure_settings(self.failure, bands_by_pra(self.failure_bands)),
            "compatible_pairs": bool(self.compatible_pairs),
            "better_by": margin(self.better_by),
            "dropout": rate(self.dropout, "The dropout rate"),
            **tidy_member_settings({name: getattr(self, name) for name in MEMBER_SETTINGS}),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._require_meaning()

    def _require_meaning(self) -> None:
        if self.recourse != FORMER_RECOURSE:
            require_choice(self.recourse, RECOURSES, "recourse")
        require(
            self.claims is None or (isinstance(self.claims, str) and bool(self.claims.strip())),
            "Claims must be the name of a column, such as waiting_months.",
        )
        require(
            self.current is None or isinstance(self.current, CurrentRule),
            "The current rule must be a CurrentRule, such as CurrentRule.of(preset('uk')).",
        )
        require(
            self.can_fail or not self.has_recourse,
            "Recourse internal has no meaning while nothing can fail. Give a failure or dropout "
            "rate, or leave recourse out.",
        )
        require(
            self.failure == BY_PRA or self.failure_bands == FAILURE_BANDS,
            "Failure bands have no meaning unless failure is pra. Set that, or leave them out.",
        )
        require(
            self.compatible_pairs or not self.better_by,
            "A margin for a better kidney has no meaning without compatible pairs. Take them in, "
            "or leave the margin out.",
        )

    @property
    def can_fail(self) -> bool:
        return bool(self.failure or self.dropout)

    @property
    def has_recourse(self) -> bool:
        return self.recourse != "none"

    @property
    def binds_average(self) -> bool:
        """Whether a rule binds the lottery's average, which no one plan need keep."""
        return bool(self.floors) or self.no_member_loses == AVERAGE

    @property
    def has_member_quotas(self) -> bool:
        """Whether a rule bounds what a member gives or receives in every plan."""
        has_most = self.max_imbalance is not None or bool(self.capacities)
        return has_most or self.no_member_loses == EVERY_PLAN

    @property
    def has_member_rules(self) -> bool:
        return self.has_member_quotas or bool(self.no_member_loses or self.barred)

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


def without_members(policy: Policy) -> Policy:
    return replace(policy, **MEMBER_SETTINGS)


def without_guarantees(policy: Policy) -> Policy:
    """The policy less what members are promised. Their capacities and bars are facts, and stay."""
    return replace(policy, no_member_loses=None, max_imbalance=None, balances=())


def without_idle_members(policy: Policy) -> Policy:
    """The policy less the members and the balances that no rule looks at."""
    if not policy.has_member_rules:
        return without_members(policy)
    return replace(policy, balances=()) if policy.max_imbalance is None else policy


def plan_rules(policy: Policy) -> Policy:
    """The baseline policy with only the settings that decide which plans are allowed."""
    rules = Policy(
        BASELINE.name,
        max_cycle=policy.max_cycle,
        max_chain=policy.max_chain,
        max_loss=policy.max_loss,
        must_match=policy.must_match,
        ruled_out=policy.ruled_out,
        compatible_pairs=policy.compatible_pairs,
        better_by=policy.better_by,
        **{name: getattr(policy, name) for name in MEMBER_SETTINGS},
    )
    if rules.no_member_loses == AVERAGE:
        rules = replace(rules, no_member_loses=None)
    rules = without_idle_members(rules)
    if not policy.criteria:
        # Completing a plan then breaks no rule, so maximal plans have no say either.
        return rules
    rules = replace(rules, criteria=policy.criteria, points=policy.points, maximal=policy.maximal)
    if all(criterion.measure is not EXPECTED for criterion in policy.criteria):
        return rules
    names = ("utility", "failure", "failure_bands", "dropout", "recourse")
    return replace(rules, **{name: getattr(policy, name) for name in names})


def alone_rules(policy: Policy) -> Policy:
    """The baseline policy with only the settings that decide what a member could have alone."""
    names = ("members", "max_cycle", "max_chain", "ruled_out", "compatible_pairs", "better_by")
    return Policy(BASELINE.name, **{name: getattr(policy, name) for name in names})


def current_policy(policy: Policy) -> Policy | None:
    """The policy whose one plan is the current rule's, among the same people and ruled-out
    transplants, with the same patients who must be matched and the same capacities and bars."""
    if (rule := policy.current) is None:
        return None
    return plan_rules(
        replace(
            without_guarantees(policy),
            criteria=(*rule.criteria, Criterion(TRANSPLANTS.name)) if rule.criteria else (),
            max_cycle=rule.max_cycle,
            max_chain=rule.max_chain,
            points=rule.points,
            utility="transplants",
            max_loss=None,
            maximal=False,
        )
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
        require_choice(scheme, SCHEMES, "scheme")
    require(
        not CONCEPTS[concept].is_lexicographic or scheme in ("", "single"),
        f"{concept} has no single score to weigh against transplants, so {scheme} does not apply. "
        "Use the scheme single.",
    )
    return (scheme or "nswp") if CONCEPTS[concept].has_schemes else "single"


def _failure_settings(
    failure: float | str, bands: Sequence[tuple[float, float]]
) -> dict[str, object]:
    if failure != BY_PRA_LIVING:
        return {"failure": _failure(failure), "failure_bands": bands}
    require(
        bands in (FAILURE_BANDS, LIVING_DONOR_BANDS),
        f"The failure {BY_PRA_LIVING} has its own bands. For other bands, give the failure pra.",
    )
    return {"failure": BY_PRA, "failure_bands": LIVING_DONOR_BANDS}


def _failure(failure: float | str) -> float | str:
    if isinstance(failure, str):
        require(
            failure == BY_PRA,
            f"The failure is {failure!r}. Give pra, pra-living, or a rate such as 0.2.",
        )
        return failure
    return rate(failure, "The failure rate")
