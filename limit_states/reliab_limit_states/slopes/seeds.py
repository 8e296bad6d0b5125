"""Where a search starts: pairs of an entry and an exit, spread over the slope and around what attracts slides.

All x are the kernel's, so the soil slides to the right.
"""

from itertools import pairwise, product

import numpy as np

from reliab.extend import Array

from .kernel.arrays import LOADS, Ground
from .lines import level, simplified

Limits = tuple[float, float]

DETAIL = 0.02  # of the height: the surface counts without bends smaller than this
GENTLEST = 0.08  # a face that falls less than this per metre gets no seeds of its own
MOST_FACES = 40
SPACING = 3.5  # over the number of nodes


def pairs_of_ends(ground: Ground, entry: Limits, exit: Limits, nodes: int, minimum_depth: float) -> Array:
    """(pair, 2). No two pairs are closer than `spacing(nodes)` of their length; the pairs of features go first."""
    surface = ground.surface
    height = max(float((np.maximum.accumulate(surface[:, 1]) - surface[:, 1]).max()), minimum_depth)
    faces = _faces(simplified(surface, DETAIL * height), entry[0], exit[1])
    loads = ground.load_zones[ground.stages[-2, LOADS] :]

    local: list[tuple[float, float]] = []
    for start, end in loads.tolist():  # a load can punch through by itself, as a footing does
        reach = max(end - start, 1.5 * minimum_depth)
        local += product((end - reach, start, (start + end) / 2), end + reach * np.array([1.0, 0.4, 2.0]))
    for top, toe, fall in faces[:MOST_FACES].tolist():
        local += [(top - 0.25 * fall, toe), (top - fall, toe), (top - fall, toe + fall)]
    toes = faces[:nodes, 1]
    entries = np.concatenate([loads[:, 0], _nodes(faces, height, entry, nodes)])
    exits = np.concatenate([toes, outcrops(ground), _nodes(faces, height, exit, nodes)])
    spread = np.array(np.meshgrid(entries, exits)).reshape(2, -1).T
    spread = spread[level(surface, spread[:, 0]) > level(surface, spread[:, 1]) + DETAIL * height]
    pairs = np.clip(np.concatenate([np.reshape(local, (-1, 2)), spread]), *np.transpose([entry, exit]))
    return _thinned(pairs[pairs[:, 1] > pairs[:, 0]], spacing(nodes))


def spacing(nodes: int) -> float:
    return min(SPACING / nodes, 0.35)


def outcrops(ground: Ground) -> Array:
    """Every x at which the bottom of a layer meets the surface."""
    x, z = ground.floors[:, :4].reshape(-1, 2).T
    return np.unique(x[level(ground.surface, x) - z < 1e-3])


def _faces(outline: Array, first: float, last: float) -> Array:
    """(face, 3): the top, the toe and the fall of each piece that falls to the right; the highest first."""
    pieces = [(top, toe, high - low) for (top, high), (toe, low) in pairwise(outline.tolist()) if high > low]
    faces = np.reshape([each for each in pieces if each[1] > first and each[0] < last], (-1, 3))
    steep = faces[:, 2] > GENTLEST * (faces[:, 1] - faces[:, 0])
    faces = faces[steep] if steep.any() else faces
    return faces[np.argsort(-faces[:, 2], kind="stable")]


def _nodes(faces: Array, height: float, limits: Limits, count: int) -> Array:
    """Places between the limits that crowd on and near the faces."""
    x = np.linspace(*limits, 1000)
    top, toe, fall = faces.T
    measure = np.arcsinh((x[:, None] - (top + toe) / 2) / ((toe - top + height) / 2)) @ fall + 1e-9 * x
    return np.interp(np.linspace(measure[0], measure[-1], count), measure, x)


def _thinned(pairs: Array, share: float) -> Array:
    kept = []
    while len(pairs):
        kept.append(first := pairs[0].copy())
        pairs = pairs[np.abs(pairs - first).max(axis=1) > share * (first[1] - first[0])]
    return np.reshape(kept, (-1, 2))
