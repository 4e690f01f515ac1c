"""The sections of each page. No page's sections import another's."""
