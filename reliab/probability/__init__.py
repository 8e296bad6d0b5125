"""Distributions and dependence, with no word of mechanisms or solvers."""
