"""Site parts that a problem file spells out in full."""

from typing import Self

from reliab.core.site import Site
from reliab.files.sections import Context, Section


class WrittenSite(Section, Site):
    """A site part whose fields are the keys of its `[[site]]` table, so that it is its own section."""

    def build(self, context: Context) -> Self:
        return self
