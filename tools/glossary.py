"""Write docs/glossary.md from the glossary that the pages use: `python -m tools.glossary`."""

from pathlib import Path

from kepfair.reports.glossary import TERMS


def glossary_page() -> str:
    terms = sorted(TERMS.values(), key=lambda term: term.name.lower())
    rows = "".join(f"| {term.label} | {term.meaning} |\n" for term in terms)
    return (
        "# Glossary\n\nA name in brackets is the one that research and the command line use.\n\n"
        f"| Word | Meaning |\n|---|---|\n{rows}"
    )


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "glossary.md").write_text(glossary_page(), "utf-8")
