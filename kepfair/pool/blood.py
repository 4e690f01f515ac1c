"""Who may give to whom, by blood group alone."""


def can_give(donor_group: str, patient_group: str) -> bool:
    return donor_group in ("O", patient_group) or patient_group == "AB"
