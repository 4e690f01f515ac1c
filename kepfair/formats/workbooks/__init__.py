"""Workbooks as sheets of text, with the marks that their formatting adds."""
