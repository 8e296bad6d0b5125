"""Discharge waves with persistent run-up, by the method of Keuning and Kooyman."""

from reliab_solvers.water.markov.solver import Markov

__all__ = ["Markov"]
