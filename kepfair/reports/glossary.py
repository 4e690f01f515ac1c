"""The glossary: the one name and definition of each term, for pages, exports and the manual.

`python -m tools.glossary` writes docs/glossary.md from it.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """A word that we use, with what it means.

    Attributes:
        name: The everyday name, which comes first wherever the term is shown.
        meaning: Its definition, in complete sentences.
        technical: Its name in the research literature or on the command line, if that differs.
    """

    name: str
    meaning: str
    technical: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.technical})" if self.technical else self.name


TERMS = {
    "altruist": Term(
        "Altruist",
        "A donor who has no patient of their own, and so can start a chain.",
    ),
    "back-arc": Term(
        "Fallback option",
        "A further compatibility within an exchange of three, which lets part of it go ahead if "
        "one transplant fails.",
        "back-arc",
    ),
    "balance": Term(
        "Balance",
        "The kidneys that a member's donors have given to other members, set against those that "
        "its patients have received from them.",
    ),
    "baseline": Term(
        "Plan with the most transplants",
        "One plan with as many transplants as the caps and rules allow. A lottery is compared "
        "with it until you name your current rule.",
        "baseline",
    ),
    "cap": Term(
        "Cap",
        "The most patients that one cycle, or one chain, may have.",
    ),
    "chain": Term(
        "Chain",
        "An exchange that starts with an altruist. Each patient's donor then gives to the next "
        "patient.",
    ),
    "chance": Term(
        "Chance",
        "How likely the drawn plan is to match a patient. If the policy allows for failures, it "
        "is how likely their transplant is to go ahead.",
    ),
    "claims": Term(
        "Extra weight for a patient",
        "A number for each patient, such as months of waiting. A larger number earns a larger "
        "chance.",
        "claim",
    ),
    "column generation": Term(
        "Column generation",
        "The way that the lottery is found: one plan is added at a time, until no other plan "
        "could improve it.",
    ),
    "compatible pair": Term(
        "Compatible pair",
        "A patient whose own donor could give to them directly.",
    ),
    "concept": Term(
        "What fair means",
        "The aim that decides how chances are shared, such as giving everybody a chance or "
        "helping the worst off.",
        "fairness concept",
    ),
    "criterion": Term(
        "Criterion",
        "Something by which plans are ranked, such as the number of transplants. A later "
        "criterion only chooses among the plans that are best on the earlier ones.",
    ),
    "current rule": Term(
        "Current rule",
        "The way that your programme picks its one plan today. It is only there for comparison, "
        "and does not change the lottery.",
    ),
    "cycle": Term(
        "Cycle",
        "An exchange in which each pair's donor gives to the next pair's patient, and the last "
        "gives to the first.",
    ),
    "even ties": Term(
        "Same chance for patients in the same position",
        "Among equally good lotteries, the one with the most even chances is taken.",
        "even ties",
    ),
    "exchange": Term(
        "Exchange",
        "A cycle or a chain.",
    ),
    "fingerprint": Term(
        "Fingerprint",
        "A code that identifies a lottery or a pool and reveals nothing in it. Any change to the "
        "file changes the code.",
        "SHA-256",
    ),
    "floor": Term(
        "Minimum for a group",
        "The fewest transplants that a group must get on average. One drawn plan may give it "
        "fewer.",
        "floor",
    ),
    "front": Term(
        "Best possible trade-offs",
        "The lotteries that cannot be made fairer without losing transplants.",
        "Pareto front",
    ),
    "history": Term(
        "History",
        "One possible course of the programme: who arrives, who leaves and which crossmatches "
        "fail. Every policy is run through the same histories, and the results are averaged.",
    ),
    "ideal": Term(
        "Best of both",
        "The most transplants together with the most fairness. Usually no lottery reaches both.",
        "ideal point",
    ),
    "interval": Term(
        "95% interval",
        "The range in which the true average very likely lies. If it includes 0, a difference may "
        "be due to luck.",
    ),
    "loss limit": Term(
        "Loss limit",
        "The most transplants that any plan in the lottery may give up, against the plan with the "
        "most.",
    ),
    "lottery": Term(
        "Lottery",
        "A set of plans, each with a probability. One of them is drawn.",
    ),
    "matchable": Term(
        "Matchable",
        "A patient is matchable if at least one allowed plan gives them a kidney. Fairness is "
        "measured over these patients.",
    ),
    "maximal": Term(
        "No harmless exchange left out",
        "No plan leaves out a cycle or a chain that could be added to it, or stops a chain early.",
        "maximal plans",
    ),
    "member": Term(
        "Member",
        "A centre or a country that shares the pool with others.",
    ),
    "nswp": Term(
        "Balanced",
        "Takes the lottery whose gain in transplants, multiplied by its gain in fairness, is "
        "largest. On the chart, that product is the area of a rectangle.",
        "NSWP",
    ),
    "pair": Term(
        "Pair",
        "A patient with their donor, or donors. One of the donors gives if the patient receives.",
    ),
    "percentage point": Term(
        "Percentage point",
        "The unit of a difference between two percentages. From 10% to 15% is 5 percentage points.",
    ),
    "plan": Term(
        "Plan",
        "A set of exchanges that can all take place together.",
    ),
    "points": Term(
        "Points",
        "Allocation points, which a table awards to each possible transplant. They give it its "
        "score.",
    ),
    "policy": Term(
        "Policy",
        "All the choices that decide the lottery: what fair means, how it is weighed against "
        "transplants, the caps and the safeguards.",
    ),
    "pool": Term(
        "Pool",
        "The patients and donors, and who can give to whom.",
    ),
    "pra": Term(
        "PRA",
        "Panel-reactive antibodies: the percentage of donors against whom a patient has "
        "antibodies. The higher it is, the harder the patient is to match.",
    ),
    "price of fairness": Term(
        "Price of fairness",
        "The share of the most transplants possible that a lottery gives up on average.",
    ),
    "programme": Term(
        "Programme",
        "One pool, with its rules, its policy, its rounds and its log.",
    ),
    "proven": Term(
        "Proven best",
        "The solver has shown that no other lottery does better under this policy.",
        "optimal",
    ),
    "recommended": Term(
        "Recommended setting",
        "Three safeguards together: a loss limit of 2, no harmless exchange left out, and the "
        "same chance for patients in the same position.",
    ),
    "recourse": Term(
        "Falling back",
        "When an exchange fails, the best smaller exchange among the same people takes its place.",
        "internal recourse",
    ),
    "reference": Term(
        "Starting point for gains",
        "The low figures for transplants and for fairness from which both gains are counted.",
        "reference point",
    ),
    "repair": Term(
        "Repair",
        "Mending the drawn plan after a crossmatch fails or somebody withdraws, by a fixed rule "
        "and without a new draw.",
    ),
    "round": Term(
        "Round",
        "One matching run: a lottery is sealed, a plan is drawn, and its transplants are recorded.",
    ),
    "scheme": Term(
        "How fairness is weighed against transplants",
        "The way that one lottery is picked when more fairness would cost transplants.",
        "scheme",
    ),
    "score": Term(
        "Score",
        "What a transplant is worth, from the pool's file or from a table of points.",
    ),
    "seal": Term(
        "Seal",
        "Fixing the round's lottery before the seed is known, so that nobody can change it "
        "afterwards.",
    ),
    "seed": Term(
        "Seed",
        "The public value that settles the draw, such as next Saturday's national lottery "
        "numbers. Nobody may know it when the lottery is sealed.",
    ),
    "swp": Term(
        "Weighted sum",
        "Takes the lottery whose gain in transplants, added to its gain in fairness, is largest. "
        "On the chart, equal sums lie on a straight line.",
        "SWP",
    ),
    "ticket": Term(
        "Ticket",
        "One of a billion numbers that the plans share according to their probabilities. The seed "
        "picks one.",
    ),
    "tolerance": Term(
        "Tolerance",
        "How far a plan may fall short of the best on a criterion and still be in the lottery.",
    ),
    "transplants at worst": Term(
        "Transplants at worst",
        "The number of transplants in the smallest plan that could be drawn.",
    ),
    "transplants on average": Term(
        "Transplants on average",
        "The transplants of all the plans in the lottery, averaged by their probabilities. That "
        "is why it need not be a whole number.",
    ),
    "typical chance": Term(
        "Typical chance",
        "An average of the patients' chances that rises most when a small chance does, and is 0 "
        "if any patient has none.",
        "geometric mean",
    ),
    "what-if": Term(
        "What-if",
        "A list of changes that is tried on the programme without altering it.",
    ),
    "workspace": Term(
        "Workspace",
        "The place where your programmes are saved as you work.",
    ),
}


def define(*keys: str) -> str:
    """The definitions of these terms, a paragraph for each, as Markdown for a tooltip."""
    return "\n\n".join(f"**{TERMS[key].label}.** {TERMS[key].meaning}" for key in keys)
