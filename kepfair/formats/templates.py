"""Printable pages. Whatever goes into one is escaped."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined


def rendered(template: str, **values: object) -> bytes:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    text = (files("kepfair.formats") / template).read_text(encoding="utf-8")
    return environment.from_string(text).render(**values).encode(errors="backslashreplace")
