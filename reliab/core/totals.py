"""The total of the results in mutually exclusive scenarios."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliab.core.breakdown import Share
from reliab.core.model import WeightedScenario
from reliab.core.result import Result

NEGLIGIBLE_SHARE = 0.01
"""Doubts about scenarios, or members of a system, do not matter if they are bounded by this share of the total."""


def combine_scenarios(kind: str, scenarios: Sequence[WeightedScenario], results: Sequence[Result]) -> Result:
    """The total of results given each scenario. The design point is that of the largest share.

    P = Σ weight × P(failure | scenario). The errors of the scenarios are independent, so they add in
    quadrature. One that did not converge spoils the total only if it could hold a share that matters.
    """
    parts = [s.weight * (r.probability or 0.0) for s, r in zip(scenarios, results, strict=True)]
    total, place = sum(parts), kind.replace(",", " and ")
    leading = results[int(np.argmax(parts))] if total else min(results, key=lambda result: result.converged)
    below, above, doubt, warnings = [], [], {}, []
    for scenario, result, part in zip(scenarios, results, parts, strict=True):
        lowest, highest = (scenario.weight * end for end in result.interval) if result.interval else (part, part)
        below.append(part - lowest)
        above.append(highest - part)
        at_most = scenario.weight * result.trace.get("probability_at_most", 0.0)
        if not result.converged and result.trace.get("failure_found", True):
            doubt[scenario.label] = at_most or (highest if result.interval or part else scenario.weight)
        if max(part, at_most) >= NEGLIGIBLE_SHARE * total:
            warnings += [f"In {place} {scenario.label}: {warning}" for warning in result.warnings]
    interval = None
    if leading.interval or any(result.converged and result.interval for result in results):
        interval = (
            max(total - float(np.linalg.norm(below)), 0.0),
            min(total + float(np.linalg.norm(above)), 1.0),
        )
    shares = tuple(
        Share(scenario.label, part, part / total, result.design_point, result.alpha)
        for scenario, result, part in zip(scenarios, results, parts, strict=True)
        if total
    )
    combined = replace(
        leading,
        probability=min(total, 1.0) if total or leading.converged else None,
        beta=None,
        interval=interval,
        warnings=tuple(warnings),
        extras={},
        breakdowns={kind: shares} if shares else {},
    )
    if doubt and sum(doubt.values()) >= NEGLIGIBLE_SHARE * total:
        label = max(doubt, key=doubt.__getitem__)
        reason = results[[scenario.label for scenario in scenarios].index(label)].message
        return replace(combined, status="not_converged", message=f"In {place} {label}: {reason}")
    return combined
