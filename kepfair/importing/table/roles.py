"""The roles that a reading gives to columns and sheets, and their names on the Pool page."""

from kepfair.importing.reading.review import DETAIL
from kepfair.importing.table.headings import ROLES

NOT_USED, OWN_TYPING = "not_used", "patient_hla"
# A column that is given one of these is read as if that were its heading.
NAMING_ROLES = {
    "donor_age": "Donor's age",
    "donor_weight": "Donor's weight",
    "max_donor_age": "Oldest donor the patient accepts",
    "min_donor_age": "Youngest donor the patient accepts",
    "min_donor_weight": "Lightest donor the patient accepts",
}
CHOOSABLE = {
    **ROLES,
    OWN_TYPING: "Patient's own HLA typing",
    **NAMING_ROLES,
    DETAIL: "Other information only",
    NOT_USED: "Not used, whatever it holds",
}

# These follow from a column's content, or from an answer, so they cannot be given by hand.
LIMIT, MEASURED, MATRIX, RESULT = "donor_limit", "donor_value", "matrix", "result"
REMARKS, TRANSPLANTS, LIST_ID, ONE_PRA = "remarks", "transplants", "list_id", "one_of_the_pras"
STRENGTH, LOCUS, ALTRUIST_MARK, BY_ROW = "mfi", "locus", "altruist_mark", "donor_or_patient"
ANTIBODY_STATUS = "antibody_status"
COLUMN_ROLES = {
    **CHOOSABLE,
    LIMIT: "Patient's limit on donors",
    MEASURED: "Donor's value for a limit",
    MATRIX: "Matrix of transplants",
    RESULT: "Result for the row's transplant",
    REMARKS: "Remarks that may decide something",
    TRANSPLANTS: "A further list of transplants",
    LIST_ID: "Ids in a list of transplants",
    ONE_PRA: "One of the columns of PRA",
    STRENGTH: "Strength of the antibody (MFI)",
    LOCUS: "Locus of the row's antigen",
    ANTIBODY_STATUS: "Whether the antibody counts",
    ALTRUIST_MARK: "Marks the altruists",
    BY_ROW: "The donor's or the patient's, by row",
}

DONORS, DETAILS, LIST, MORE_PAIRS = "donors", "details", "list", "more_pairs"
LEAVERS, NOTES, HIDDEN = "leavers", "notes", "hidden"
CHOOSABLE_FOR_SHEETS = {DONORS: "Main table of donors and patients", NOT_USED: CHOOSABLE[NOT_USED]}
SHEET_ROLES = {
    **CHOOSABLE_FOR_SHEETS,
    DETAILS: "More about the same people",
    LIST: "List of transplants",
    MATRIX: COLUMN_ROLES[MATRIX],
    MORE_PAIRS: "More donors and patients",
    LEAVERS: "People who take no part",
    NOTES: "Notes only",
    HIDDEN: "Hidden, and not read",
}
