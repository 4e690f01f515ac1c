"""The linear relaxation, which bounds every lottery, and the cuts that tighten it."""
