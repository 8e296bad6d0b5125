"""An OpenTURNS function as the function of a limit state."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliab.base.errors import InputError


@dataclass(frozen=True)
class OpenturnsFunction:
    """Calls an `ot.Function` by the names in its input description, on a whole sample at once."""

    function: Any

    def __post_init__(self) -> None:
        if (outputs := self.function.getOutputDimension()) != 1:
            raise InputError(f"this OpenTURNS function has {outputs} outputs. Pick the one that is Z with getMarginal.")
        if len(set(self.inputs)) < len(self.inputs):
            raise InputError("give each input of this OpenTURNS function a name of its own, with setInputDescription.")

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The names of the function's inputs, in its order."""
        return tuple(self.function.getInputDescription())

    def __call__(self, /, **values: Any) -> Any:
        columns = np.broadcast_arrays(*(np.asarray(values[name], float) for name in self.inputs))
        rows = np.column_stack([column.ravel() for column in columns])
        return np.array(self.function(rows)).reshape(columns[0].shape)
