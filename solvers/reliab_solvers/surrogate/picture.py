"""What a result keeps for its figure: the learned Z on a plane, and the points that it was learned from."""

from typing import Any

import numpy as np

import reliab
from reliab.extend import Array, Mask
from reliab_solvers.surrogate.learned import Learned, Points

_NODES = 33


def picture(learned: Learned, result: reliab.Result) -> dict[str, Any]:
    """Of the scenario with the largest share. Empty where that has fewer than two variables."""
    shares = result.breakdowns.get(learned.evaluator.model.scenario_kind, ())
    label = max(shares, key=lambda share: share.share).label if shares else None
    index = next((n for n, each in enumerate(learned.scenarios) if each.label == label), 0)
    axes, own = learned.scenarios[index].model.axes, learned.points.scenario == index
    if len(axes) < 2:
        return {}
    u, z = learned.points.u[own, : len(axes)], learned.z[own]
    basis = np.eye(2) if len(axes) == 2 else _plane(np.array([(result.alpha or {}).get(name, 0.0) for name in axes]), u)
    reach = round(max(abs(result.beta or 0), 2) + 2.5, 1)
    line = np.linspace(-reach, reach, _NODES)
    nodes = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2) @ basis
    grid = Points(np.full(len(nodes), index), np.pad(nodes, ((0, 0), (0, learned.dimension - len(axes)))))
    mean, lower = learned.predicted(grid), learned.predicted(grid, -1.96)
    return {
        "axes": axes,
        "scenario": learned.scenarios[index].label,
        "reach": reach,
        "z": mean.round(3),
        "half_width": (mean - lower).round(3),
        **{name: (u[rows] @ basis.T).round(3) for name, rows in _kinds(z).items()},
    }


def _kinds(z: Array) -> dict[str, Mask]:
    return {"safe": z >= 0, "failing": z < 0, "undefined": np.isnan(z)}


def _plane(alpha: Array, u: Array) -> Array:
    """Towards the design point, and across that in the direction in which the points spread most."""
    first = -alpha / np.linalg.norm(alpha) if alpha.any() else np.eye(len(alpha))[0]
    spread = np.vstack([u, 1e-3 * np.eye(len(alpha))])
    return np.array([first, np.linalg.svd(spread - np.outer(spread @ first, first), full_matrices=False)[2][0]])
