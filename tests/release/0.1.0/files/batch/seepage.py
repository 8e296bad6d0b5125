"""An illustrative mechanism."""

import reliab


@reliab.limit_state("illustrative-seepage")
def seepage(strength, head):
    return strength / 10 - head
