"""The sample pools that come with kepfair. data/README.md says how each was made."""

from dataclasses import dataclass
from pathlib import Path

from kepfair.errors import InputError
from kepfair.importing.pools import LoadedPool, load_pool
from kepfair.pool.model import Pool


@dataclass(frozen=True)
class Sample:
    """`members` is the column that its programme starts with as that of the members."""

    key: str
    title: str
    description: str
    members: str | None = None


SAMPLES = (
    Sample(
        "trade-off",
        "Fairness at a price",
        "40 patients and 2 altruists, where every way of being fairer costs some transplants.",
    ),
    Sample(
        "seven-vertex",
        "A small example",
        "6 pairs and 1 altruist: small enough to work out by hand. It has no PRA values.",
    ),
    Sample(
        "dense",
        "A dense pool",
        "64 pairs and 3 altruists with many compatibilities, as is usual in research (Saidman's "
        "model).",
    ),
    Sample(
        "sparse",
        "A highly sensitised pool",
        "100 patients, some with several donors, and 4 altruists, with scores, centres and "
        "waiting times.",
    ),
    Sample(
        "typed",
        "From HLA typings",
        "24 pairs and 1 altruist whose compatibilities are worked out from HLA typings and "
        "unacceptable antigens. A few transplants need a more detailed typing.",
    ),
    Sample(
        "countries",
        "Three countries",
        "60 patients and 3 altruists at six centres in three countries. Unless a rule protects "
        "it, one country gets fewer transplants in the shared pool than it would alone.",
        members="country",
    ),
)


def app_folder() -> Path:
    """The folder with app.py and data: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    return package / "_app" if (package / "_app" / "app.py").is_file() else package.parent


def sample_pool(key: str) -> Pool:
    return load_sample(key).pool


def load_sample(key: str) -> LoadedPool:
    keys = [sample.key for sample in SAMPLES]
    if key not in keys:
        raise InputError(f"There is no sample {key!r}. Choose one of {', '.join(keys)}.")
    return load_pool(app_folder() / "data" / f"{key}.csv")
