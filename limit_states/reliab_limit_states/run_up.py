"""Wave run-up (Dutch: golfoploop)."""

from typing import Any

from reliab import limit_state
from reliab.extend import Array
from reliab_limit_states.waves.loads import run_up_height
from reliab_limit_states.waves.quantities import Situation
from reliab_limit_states.waves.settings import WaveAttackSettings


@limit_state("run-up")
class RunUp(WaveAttackSettings):
    """The crest of a dike against the level that 2% of the waves run up to.

    Z = crest_level − water_level − `run_up_height`, in m.
    Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.
    """

    name = "run-up"

    def load_level(self, situation: Situation, inputs: dict[str, Any]) -> Array:
        height = run_up_height(*situation.loads, situation.profile, coefficients=situation.coefficients)
        return situation.loads.water_level + height
