"""The inner loops of a slope, compiled by Numba.

Here the soil always slides to the right: a slope that faces left is mirrored first. Only `arrays` can be imported
without loading Numba, which takes half a second.
"""
