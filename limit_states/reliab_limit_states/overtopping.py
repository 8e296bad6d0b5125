"""Wave overtopping (Dutch: golfoverslag)."""

from typing import Any

from reliab import limit_state
from reliab.extend import Array
from reliab_limit_states.waves.loads import overtopping_level
from reliab_limit_states.waves.quantities import Situation
from reliab_limit_states.waves.settings import WaveAttackSettings


@limit_state("overtopping")
class Overtopping(WaveAttackSettings):
    """The crest of a dike against the level at which the overtopping discharge is critical.

    Z = crest_level − `overtopping_level`, in m, for a `critical_discharge` in l/s/m (1 by default).
    Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.
    """

    name = "overtopping"

    def own_defaults(self) -> dict[str, Any]:
        chosen = self.coefficient_set()
        defaults = {
            "critical_discharge": 1.0,
            "breaking_coefficient": chosen.breaking,
            "non_breaking_coefficient": chosen.non_breaking,
        }
        return defaults if chosen.peak_period_model else defaults | {"shallow_coefficient": chosen.shallow}

    def load_level(self, situation: Situation, inputs: dict[str, Any]) -> Array:
        loads, profile, coefficients = situation
        return overtopping_level(*loads, profile, inputs["critical_discharge"], coefficients)
