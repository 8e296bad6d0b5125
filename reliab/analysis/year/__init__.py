"""The year: the probability of at least one failure in it, with some variables the same in all its events.

    P(year) = E over the held variables of [1 − Π over the events of (1 − P(event fails | held variables))]

It is reduced to an ordinary problem without events, which any solver takes. docs/theory/year.md tells how.
"""

from reliab.analysis.year.answers import Year, annual_problem

__all__ = ["Year", "annual_problem"]
