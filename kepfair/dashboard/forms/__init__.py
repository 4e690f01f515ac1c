"""The forms for a policy and for how it is solved."""
