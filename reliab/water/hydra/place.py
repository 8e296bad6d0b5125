"""The location for which a problem file is being written, and the files that it names."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from reliab.base.errors import InputError
from reliab.water.hydra.database import Database
from reliab.water.local.load_table import LoadTable


@dataclass(frozen=True)
class Place:
    """A location of a database, the folder of Hydra-NL's `statistics`, and the `folder` of the problem file."""

    database: Database
    location: str
    statistics: Path
    folder: Path

    @cached_property
    def water_levels(self) -> LoadTable:
        """The location's model runs, without their waves."""
        return self.database.load_table(self.location, waves=False)

    def find(self, name: str) -> str:
        """The quoted path of a file among the statistics."""
        if not (self.statistics / name).is_file():
            raise InputError(
                f"{self.statistics} has no {name}, which this water system needs. --statistics is the folder "
                "of Hydra-NL that holds Windrichting, Windsnelheid and the others."
            )
        return self.path(self.statistics / name)

    def path(self, path: Path) -> str:
        """Quoted; relative where the file lies under the problem's folder, so that the two can move together."""
        path, folder = path.resolve(), self.folder.resolve()
        return quoted((path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix())


def quoted(text: str) -> str:
    """As a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")  # JSON's escapes are TOML's
