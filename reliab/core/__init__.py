"""The six parts: limit state, stochastic model, site, problem, solver and result; the evaluator; systems."""
