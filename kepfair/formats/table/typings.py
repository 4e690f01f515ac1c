"""Donors' HLA typings and patients' unacceptable antigens, from their cells."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from kepfair.formats.reading import words
from kepfair.formats.reading.builder import PoolBuilder
from kepfair.formats.reading.questions import Quantity, Question, slug
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.values import is_missing, parse_number
from kepfair.formats.reading.verdicts import is_below
from kepfair.formats.table.headings import HLA, UNACCEPTABLE
from kepfair.formats.table.people_table import PeopleTable, PersonRow
from kepfair.formats.table.typing_columns import TypingColumn, gene_in
from kepfair.pool.hla.crossmatch import Typings, crowded_loci
from kepfair.pool.hla.nomenclature import DR345, Specificity
from kepfair.pool.hla.notation import NO_DR345, UnknownAntigen, antigens_text, parse_antigens
from kepfair.pool.model import id_order

_NONE = re.compile(
    r"none|nil|no|geen|keine|aucun|ninguno|nessuno|neg(?:ative)?|absent|-+|0"
    r"|(?:none|not) (?:detected|identified|known)|no (?:antibodies|uas?)"
)
_NOT_APPLICABLE = re.compile(r"n a|na")
_DR345_FLAGS = {"DR51": 1, "DR52": 2, "DR53": 3, "DRB5": 1, "DRB3": 2, "DRB4": 3}
_MFI_THRESHOLD = Quantity("only those from this MFI up are unacceptable", 0, 1e6)

Items = dict[str, list[Specificity]]


def add_typings(columns: Sequence[TypingColumn], decisive: bool, builder: PoolBuilder) -> None:
    """Typings that are `decisive` give the compatibilities, so a gap in them is a problem."""
    donors, patients = builder.staying()
    report = builder.report
    typed = _donor_items(
        [c for c in columns if c.role == HLA], {d.id for d in donors}, decisive, report
    )
    unacceptable = _patient_items(
        [c for c in columns if c.role == UNACCEPTABLE], {p.id for p in patients}, decisive, report
    )
    builder.typings = Typings(
        {donor.id: tuple(typed.get(donor.id, ())) for donor in donors},
        {patient.id: tuple(unacceptable.get(patient.id, ())) for patient in patients},
    )
    if not decisive:
        return
    _require_blood_groups(columns, builder)
    for donor in donors:
        if items := typed.get(donor.id):
            builder.donors[donor.id] = replace(
                donor, attributes={**donor.attributes, "hla": antigens_text(items)}
            )
        else:
            report.warn(
                "Donors with no HLA typing can give only to patients with no unacceptable antigens",
                donor.id,
            )
        for locus in crowded_loci(items or ()):
            report.warn(
                "Donors with more than two antigens at a locus were read as having them all",
                f"{donor.id} at {locus}",
            )
    for patient in patients:
        if patient.id in unacceptable:
            text = antigens_text(unacceptable[patient.id]) or "none"
            builder.patients[patient.id] = replace(
                patient, attributes={**patient.attributes, UNACCEPTABLE: text}
            )
        else:
            report.warn(
                "A blank list of unacceptable antigens was read as none. Write none if it is so",
                patient.id,
            )
        if patient.pra and not unacceptable.get(patient.id):
            report.warn(
                "These patients have a PRA above 0, but no unacceptable antigens",
                f"{patient.id} ({patient.pra:g}%)",
            )


def _donor_items(
    columns: list[TypingColumn], staying: Collection[str], decisive: bool, report: Report
) -> Items:
    items: Items = defaultdict(list)
    absent: dict[str, set[int]] = defaultdict(set)
    for found in columns:
        for person in (p for p in found.table.rows if p.donor in staying):
            cell, gene = person.row.cell(found.column), _gene(found, person)
            if found.flag and (
                words.is_a(words.YES, cell)
                or words.is_a(words.POSITIVE, cell)
                or words.folded(cell) in ("+", "present")
            ):
                items[person.donor] += parse_antigens(found.flag)
            elif words.is_a(_NONE, cell) or (found.flag and words.is_a(words.NO, cell)):
                # A dash may be an empty cell's filler, unless the column is for one antigen.
                if found.flag in _DR345_FLAGS:
                    absent[person.donor].add(_DR345_FLAGS[found.flag])
                elif gene == "DRB345" and cell.strip("-–—"):
                    absent[person.donor].update(_DR345_FLAGS.values())
            elif words.is_a(words.UNTESTED, cell) or words.mentions("^not typed$", cell):
                if (
                    gene
                    and not found.flag
                    and not words.is_a(_NOT_APPLICABLE, cell)
                    and gene != "DRB345"
                ):
                    items[person.donor] += parse_antigens("?", gene)
            elif cell:
                items[person.donor] += _parse(found, person, decisive, report)
    for donor, genes in absent.items():
        if genes == set(_DR345_FLAGS.values()) and all(
            item.locus != DR345 for item in items[donor]
        ):
            items[donor].append(NO_DR345)
    return {donor: _without_lone_unknowns(found) for donor, found in items.items()}


def _without_lone_unknowns(items: list[Specificity]) -> list[Specificity]:
    """A locus with nothing but "not tested" is simply not typed."""
    typed = {item.locus for item in items if not item.name.endswith("?")}
    return [item for item in dict.fromkeys(items) if item.locus in typed]


def _patient_items(
    columns: list[TypingColumn], staying: Collection[str], decisive: bool, report: Report
) -> Items:
    """A patient whose cells are all blank is not among the keys."""
    items: Items = {}
    weak: dict[PeopleTable, set[int]] = {}
    for found in columns:
        table = found.table
        if table not in weak:
            weak[table] = _weak_rows(table, report) if decisive else set()
        for person in (p for p in table.rows if p.patient in staying):
            cell = person.row.cell(found.column)
            if not cell or words.is_a(_NOT_APPLICABLE, cell):
                continue
            listed = items.setdefault(person.patient, [])
            if person.row.number not in weak[table] and not words.is_a(_NONE, cell):
                listed += _parse(found, person, decisive, report)
    return items


def _weak_rows(table: PeopleTable, report: Report) -> set[int]:
    """In a sheet with a row for each antibody, the rows whose MFI is under the user's threshold."""
    layout = table.layout
    columns = [k for k in table.open_columns() if words.mentions(r"\bmfi\b", layout.heading(k))]
    if table.whose != "patient" or not columns:
        return set()
    table.used.update(columns)
    doubt, choices = "the antibodies have strengths", {"all": "every one is unacceptable"}
    preview, key = layout.preview(layout.rows), slug(layout.heading(columns[0]))
    answer = report.ask(
        Question(key, layout.column_place(columns[0]), doubt, choices, preview, _MFI_THRESHOLD)
    )
    threshold = parse_number(answer or "") or 0
    return {
        row.number for row in layout.rows if all(is_below(row.cell(k), threshold) for k in columns)
    }


def _gene(found: TypingColumn, person: PersonRow) -> str:
    """The column's gene, or that which a column Locus gives for the row."""
    header = found.table.layout.header.cells
    named = (person.row.cell(k) for k, h in enumerate(header) if h.casefold() in ("locus", "gene"))
    return found.gene or gene_in(next(named, ""))[0]


def _parse(
    found: TypingColumn, person: PersonRow, decisive: bool, report: Report
) -> list[Specificity]:
    cell, place = person.row.cell(found.column), found.table.layout.place(person.row, found.column)
    try:
        items = list(parse_antigens(cell, _gene(found, person)))
        for item in items if found.role == UNACCEPTABLE else ():
            if not item.antigens:
                raise UnknownAntigen(item.name)
    except UnknownAntigen as error:
        if decisive:
            remedy = "Write it like A2, B*15:01, Cw7, DR15 or DQB1*06"
            if found.role == UNACCEPTABLE and (
                is_missing(cell) or words.is_a(words.UNTESTED, cell)
            ):
                remedy = (
                    "Give the antigens, or none. If they are not known yet, leave the patient out"
                )
            report.problem(
                place, f"{quoted(error.text)} is not a known HLA antigen or allele", remedy
            )
        else:
            report.warn(
                "Cells with an unknown antigen were not checked against the list",
                f"{quoted(error.text)} at {place}",
            )
        return []
    return items


def _require_blood_groups(columns: Sequence[TypingColumn], builder: PoolBuilder) -> None:
    donors, patients = builder.staying()
    for noun, role, people in (("donor", HLA, donors), ("patient", UNACCEPTABLE, patients)):
        lacking = {person.id for person in people if person.blood_group is None}
        remedy = f"Typings need it: give O, A, B or AB in a column {noun}_blood_group"
        if len(lacking) == len(people) > 1:
            builder.report.problem(builder.name, f"no {noun} has a blood group", remedy)
            continue
        table = next(found.table for found in columns if found.role == role)
        places = {
            getattr(p, noun): table.layout.place(p.row, f"{noun}_blood_group") for p in table.rows
        }
        for name in sorted(lacking, key=id_order):
            fault = f"{noun} {quoted(name)} has no blood group"
            builder.report.problem(places.get(name, builder.name), fault, remedy)
