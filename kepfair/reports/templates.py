"""Printable pages. Whatever goes into one is escaped."""

from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined


def rendered(template: str, **values: object) -> bytes:
    environment = Environment(
        loader=FunctionLoader(source_of),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**values).encode(errors="backslashreplace")


def source_of(template: str) -> str:
    return (files("kepfair.reports") / template).read_text(encoding="utf-8")
