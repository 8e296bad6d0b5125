"""Site parts that a problem file spells out in full."""

from typing import Any, Self

from pydantic import ValidationError

from reliab.core.site import Site
from reliab.files.sections import Context, Section


class WrittenSite(Section, Site):
    """A site part whose fields are the keys of its `[[site]]` table, so that it is its own section."""

    def __init__(self, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise self._refusal(error, "") from None

    def build(self, context: Context) -> Self:
        return self
