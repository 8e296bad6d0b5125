"""The result: importance sampling on what has been learned, with the surrogate's uncertainty in its interval."""

import math
from dataclasses import replace

import reliab
from reliab_solvers.importance import Importance
from reliab_solvers.shared.regions import no_failure_found
from reliab_solvers.shared.sampling import out_of_budget
from reliab_solvers.surrogate.belief import Belief
from reliab_solvers.surrogate.learned import Learned
from reliab_solvers.surrogate.learning import Learning
from reliab_solvers.surrogate.picture import picture

_SAMPLING, _LEARNING = 0.3, 0.9  # of the wanted cov; their squares sum to less than 1
_MOST_POINTS = 1000  # the time of a fit grows as the cube of their number
_MOST_PREDICTIONS = 400_000
_NOISE_MATTERS = 1.25  # ratio of the probabilities with and without the noise
_SAME = 1.6  # ratio of two samplings of one surrogate
_IF_ROUGH = "If Z has jumps or kinks, write it as a system of smooth members, or use the solver importance."


def learn_and_answer(evaluator: reliab.Evaluator, cov: float, budget: int) -> reliab.Result:
    learned = Learned(evaluator)
    learning = Learning(learned, 1.96 * _LEARNING * cov, min(budget, _MOST_POINTS - 1))
    ending, belief = learning.run(), learning.belief
    if ending == "no failure":
        return no_failure_found("by the surrogate or by probes")
    if ending == "undefined":
        message = "Z is undefined where that matters for the answer. Define Z there, or truncate the variables."
        if belief and belief.probability and learning.has_seen_failure:
            message += f" Without those points the probability is about {belief.probability:.1e}."
        return reliab.Result(status="not_converged", message=message)
    if belief is None or not belief.probability or not learning.has_seen_failure:
        return reliab.Result(status="not_converged", message=f"{out_of_budget().message} {_IF_ROUGH}")
    sampled = Importance(cov=_SAMPLING * cov, max_evaluations=_MOST_PREDICTIONS).solve(learned.mean_evaluator())
    agree = bool(sampled.probability) and 1 / _SAME < (sampled.probability or 0) / belief.probability < _SAME
    result = _with_uncertainty(
        sampled if sampled.probability else reliab.Result(probability=belief.probability), belief
    )
    points = max(len(each.z) for each in learned.mechanisms)
    trace = {"convergence": learning.history, "surrogate": picture(learned, result)}
    if ending == "learned" and agree:
        message = f"It learned Z from {points} points; what it does not know is {belief.error:.0%} of the answer."
        return replace(result, status="converged", message=message, trace=trace)
    if ending == "learned":
        message = f"Two samplings of the surrogate disagree; the other gives {belief.probability:.1e}. Try subset."
    elif belief.error <= learning.tolerance:
        message = "Its evaluations ran out before it had checked the surrogate. Raise max_evaluations."
    else:
        message = f"It could not learn Z well enough from {points} points. Raise max_evaluations or cov. {_IF_ROUGH}"
    return replace(result, status="not_converged", message=message, trace=trace)


def _with_uncertainty(sampled: reliab.Result, belief: Belief) -> reliab.Result:
    """The errors of sampling and of the surrogate add in quadrature. Noise and undefined Z may shift the answer."""
    probability = sampled.probability or 0.0
    lowest, highest = sampled.interval or (probability, probability)
    scale = probability / belief.probability
    below = math.hypot(probability - lowest, scale * (belief.probability - belief.lowest))
    above = math.hypot(highest - probability, scale * (belief.highest - belief.probability))
    noise = scale * (belief.with_noise - belief.probability)
    below += scale * belief.undefined + max(-noise, 0)
    above += scale * belief.undefined + max(noise, 0)
    warnings = sampled.warnings
    if not 1 / _NOISE_MATTERS < belief.with_noise / belief.probability < _NOISE_MATTERS:
        warnings += (
            "Z scatters about the surrogate. This answer takes that for numerical noise; if it is part of the "
            f"mechanism, the probability is about {probability + noise:.1e} or more.",
        )
    return replace(sampled, interval=(max(probability - below, 0.0), min(probability + above, 1.0)), warnings=warnings)
