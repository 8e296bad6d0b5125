"""Reports as HTML. The templates escape every value, so that users' text stays text."""

import re
from collections.abc import Iterable
from functools import cache

import jinja2
from markupsafe import Markup

from reliab.display.blocks import Block, Table, cell_text, is_numeric

_LONGEST_FIGURE = 28  # letters, in an interval
_IN_NAME = re.compile(r"(?<=[_.])(?=[^\W\d])")
_NO_CONTROL_CODES = {code: " " for code in [*range(32), *range(127, 160), *range(0xD800, 0xE000)] if code != 10}


def _numeric_columns(table: Table) -> list[bool]:
    columns = [[cell_text(row[index]) for row in table.rows] for index in range(len(table.columns))]
    return [is_numeric(cells) and max(map(len, cells), default=0) <= _LONGEST_FIGURE for cells in columns]


def _breakable(text: str) -> Markup:
    """Text that a narrow page may break within a long name, but never within a number such as 1.2e-05."""
    pieces = re.split(r"(\b\d[\d.]*e-\d+)", text)
    return Markup().join(
        Markup("<span>{}</span>").format(piece) if index % 2 else Markup("<wbr>").join(_IN_NAME.split(piece))
        for index, piece in enumerate(pieces)
    )


@cache
def _environment(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package), jinja2.PackageLoader("reliab.display")]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"breakable": _breakable, "cell_text": cell_text, "numeric_columns": _numeric_columns}
    environment.tests["table"] = lambda block: isinstance(block, Table)
    return environment


def rendered(package: str, template: str, /, **values: object) -> str:
    """A template from the folder `templates` of a package, filled in. It may import "blocks.html"."""
    return _environment(package).get_template(template).render(values).translate(_NO_CONTROL_CODES)


def as_html(blocks: Iterable[Block]) -> str:
    """A fragment for a notebook."""
    return rendered("reliab.display", "notebook.html", blocks=list(blocks))
