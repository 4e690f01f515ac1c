"""Which columns hold a donor's HLA typing, and which a patient's unacceptable antigens."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from kepfair.formats.reading import words
from kepfair.formats.reading.questions import IGNORE, Question, slug
from kepfair.formats.reading.report import Report
from kepfair.formats.reading.values import is_missing
from kepfair.formats.table import headings
from kepfair.formats.table.headings import HLA, IDS, UNACCEPTABLE
from kepfair.formats.table.layout import Layout
from kepfair.formats.table.people_table import PeopleTable
from kepfair.pool.hla.notation import UnknownAntigen, parse_antigens

_GENE = re.compile(
    r"(?:hla|d(?=a[12]|b[12]|dr|cw|dq))?(?:(?P<flag>bw[46]|dr5[123]|drb[345])"
    r"|(?P<gene>drb345|drb1|d[qp][ab]1?|d[rqp]|[bc]w?|a))[12]?"
)
_SEVERAL_GENES = {
    r"\bdrb? ?(?:3 ?4 ?5|3 drb4 drb5|w? ?51 (?:dr)?52 (?:dr)?53|51 53|5x)\b": "drb345",
    r"\bbw ?4 (?:bw)?6\b": "bw",
}
_TYPING = r"hla|typings?|tissue|antigens?|phenotype|genotype|alleles?|serology"
_FILLER = re.compile(
    rf"{_TYPING}|{words.DONOR}|{words.PATIENT}|[dpr]|types?|locus|loci|class|i|ii|[12]|first|second"
    r"|broad|split|of|the|full|own|and|results?"
)
_UNACCEPTABLE = re.compile(
    r"un ?-?acc|\bua[gms]?s?\b|(?:forbidden|prohibited|excluded) (?:hla|antigen)"
)
_ANTIBODIES = re.compile(r"antibod|anti ?-?hla|\bavoids?\b|specificit|\babs?\b")
_NOT_ANTIGENS = re.compile(r"\b(?:date|number|count|n|donors|patients|recipients|mfi|method|by)\b")

# The role of a column that is neither, such as the patient's own typing.
_OWN_TYPING = "own typing"


@dataclass(frozen=True)
class TypingColumn:
    """A bare number in it is of `gene`. With a `flag`, yes and no say if that antigen is there."""

    table: PeopleTable
    column: int
    role: str | None
    gene: str = ""
    flag: str = ""


def has_typing_headings(layout: Layout) -> bool:
    texts = [layout.sheet.label, *layout.header.cells]
    return any(
        words.mentions(f"{_TYPING}|{_UNACCEPTABLE.pattern}|{_ANTIBODIES.pattern}", t) for t in texts
    ) or bool(layout.several)


def find_typing_columns(tables: Sequence[PeopleTable]) -> list[TypingColumn]:
    """The columns that headings name. A role of None is a typing that could be anybody's."""
    found = [column for table in tables for column in _by_heading(table)]
    typings = [column for column in found if column.role in (HLA, None)]
    is_typed = any(person.row.cell(c.column) for c in typings for person in c.table.rows)
    return found if is_typed and any(column.role == UNACCEPTABLE for column in found) else []


def settle_typing_columns(
    found: list[TypingColumn], tables: Sequence[PeopleTable], decisive: bool, report: Report
) -> list[TypingColumn]:
    """Only the donors' typings and the unacceptable antigens. It asks if they are `decisive`."""
    settled = [column for column in found if column.role in (HLA, UNACCEPTABLE)]
    has_donors = any(column.role == HLA for column in settled)
    for table in tables:
        unowned = [column for column in found if column.table is table and column.role is None]
        settled += _donors_own(table, unowned, has_donors or not decisive, report)
        if decisive:
            named = {column.column for column in found if column.table is table}
            settled += _unnamed(table, named, report)
    return settled if any(column.role == HLA for column in settled) else []


def gene_in(text: str) -> tuple[str, str]:
    """The gene that a heading names, and the antigen if it names one that is there or not."""
    matches = [found for found in map(_GENE.fullmatch, _words(text)) if found]
    if len(matches) != 1:
        return "", ""
    flag, gene = (matches[0]["flag"] or "").upper(), (matches[0]["gene"] or "").upper()
    return gene or (flag if flag.startswith("DRB") else flag[:2]), flag


def _words(heading: str) -> list[str]:
    text = words.folded(heading).replace("-", " ")
    for pattern, gene in _SEVERAL_GENES.items():
        text = re.sub(pattern, gene, text)
    return text.split()


def _full_headings(table: PeopleTable) -> dict[int, str]:
    """Each heading with the one that spans it, as "Donor HLA" does A, B and DR."""
    layout = table.layout
    plain = {k: layout.heading(k) for k in layout.open_columns()}
    after = next((row for row in layout.sheet.rows if row.number > layout.header.number), None)
    if after in table.notes and after and sum(bool(gene_in(cell)[0]) for cell in after.cells) > 1:
        upper, lower = layout.header, after
    elif layout.titles:
        upper, lower = layout.titles[-1], layout.header
    else:
        return plain
    group = ""
    for k in range(max(len(upper.cells), len(lower.cells))):
        group = upper.cell(k) or group
        is_free = k in plain or (lower is after and not layout.heading(k))
        is_group = len(group.split()) <= 4 and (
            lower is after or sum(map(bool, upper.cells)) > 1 or upper.cell(0) == ""
        )
        if is_free and is_group and lower.cell(k) and _is_typing(lower.cell(k)):
            plain[k] = f"{group} {lower.cell(k)}"
    return plain


def _is_typing(heading: str) -> bool:
    tokens = _words(heading)
    names = any(_GENE.fullmatch(token) or re.fullmatch(_TYPING, token) for token in tokens)
    return names and all(_GENE.fullmatch(token) or _FILLER.fullmatch(token) for token in tokens)


def _by_heading(table: PeopleTable) -> Iterator[TypingColumn]:
    layout = table.layout
    for role in (HLA, UNACCEPTABLE):
        for column in layout.several.get(role, ()):
            yield TypingColumn(table, column, role, *gene_in(layout.heading(column)))
    for column, heading in _full_headings(table).items():
        found = TypingColumn(table, column, None, *gene_in(heading))
        named = _role(found, heading)
        if named != IGNORE and named not in layout.several and column not in table.spent:
            yield replace(found, role=named)


def _role(found: TypingColumn, heading: str) -> str | None:
    table, is_typing = found.table, _is_typing(heading)
    if not words.mentions(_NOT_ANTIGENS, heading) and not headings.is_like_pra(heading):
        if words.mentions(_UNACCEPTABLE, heading):
            return UNACCEPTABLE
        if words.mentions(_ANTIBODIES, heading) and _holds_antigens(found, any):
            return UNACCEPTABLE
    if not is_typing:
        return IGNORE
    initial = _words(heading)[0]
    owner: str | None = words.person_in(heading) or table.whose
    if re.fullmatch("d|d(?:a|b|dr|cw|dq)[12]?", initial):
        owner = "donor"
    elif initial in ("r", "p"):
        owner = "patient"
    label = table.layout.sheet.label
    of_antibodies = words.mentions(_UNACCEPTABLE, label) or words.mentions(_ANTIBODIES, label)
    if (
        table.whose == "patient"
        and of_antibodies
        and not words.mentions(r"typ|\bown\b", f"{label} {heading}")
    ):
        return UNACCEPTABLE
    return {"donor": HLA, "patient": _OWN_TYPING}.get(owner or "")


def _holds_antigens(found: TypingColumn, quantifier: Callable[[Iterable[bool]], bool]) -> bool:
    cells = {person.row.cell(found.column) for person in found.table.rows}
    cells = {cell for cell in cells if not is_missing(cell)}
    return bool(cells) and quantifier(_are_antigens(cell, found.gene) for cell in cells)


def _are_antigens(cell: str, gene: str) -> bool:
    try:
        return bool(parse_antigens(cell, gene))
    except UnknownAntigen:
        return False


def _donors_own(
    table: PeopleTable, unowned: list[TypingColumn], can_do_without: bool, report: Report
) -> list[TypingColumn]:
    """Columns headed just HLA or DR. Where both people have them, each follows its owner's id."""
    layout = table.layout
    ids = sorted((layout.columns[who], who) for who in IDS if who in layout.columns)

    def follows(found: TypingColumn) -> str:
        return next((who for at, who in reversed(ids) if at < found.column), "")

    after_donor = [found for found in unowned if follows(found) == "donor"]
    is_between = len(ids) == 2 and ids[0][1] == "donor"
    if after_donor and (is_between or len(after_donor) < len(unowned)):
        names = ", ".join(layout.column_name(found.column) for found in after_donor)
        report.warn(f"{layout.sheet.name}: these columns were read as the donor's typing", names)
        return [replace(found, role=HLA) for found in after_donor]
    if not unowned or can_do_without:
        return []
    columns = [found.column for found in unowned]
    doubt = f"the typing in {', '.join(map(layout.column_name, columns))} could be anybody's"
    choices = {"donor": "it is the donor's", "patient": "it is the patient's own, and is not used"}
    question = Question(
        "hla", layout.sheet.name, doubt, choices, layout.preview(layout.rows, *columns)
    )
    return [] if report.ask(question) == "patient" else [replace(f, role=HLA) for f in unowned]


def _unnamed(table: PeopleTable, named: set[int], report: Report) -> Iterator[TypingColumn]:
    """Columns of antigens under some other heading, such as "Repeat mismatches"."""
    layout = table.layout
    for column in table.open_columns():
        found = TypingColumn(table, column, None)
        are_groups = words.mentions("blood|abo|sub ?(?:type|group)", layout.heading(column))
        if column in named or are_groups or not _holds_antigens(found, _mostly):
            continue
        choices = {
            "unacceptable": "they are unacceptable to the patient",
            "donor": "they are the donor's typing",
            IGNORE: "the column is not used",
        }
        if table.whose:
            del choices["donor" if table.whose == "patient" else "unacceptable"]
        key, preview = slug(layout.heading(column)), layout.preview(layout.rows, column)
        question = Question(
            key, layout.column_place(column), "this column holds antigens", choices, preview
        )
        answer = report.ask(question)
        if answer in ("unacceptable", "donor"):
            yield replace(found, role=HLA if answer == "donor" else UNACCEPTABLE)
        else:
            table.dismissed.add(column)


def _mostly(facts: Iterable[bool]) -> bool:
    listed = list(facts)
    return 2 * sum(listed) >= len(listed)
