"""Thin adapters to the algorithms of OpenTURNS, as a second opinion on our own.

OpenTURNS gets Z in standard normal space from the evaluator, so that every call is counted and NaN is not safe.
It is slow to load and `auto` loads every solver, so each function imports it for itself.
"""
