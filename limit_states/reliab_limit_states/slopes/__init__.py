"""The physics of a sliding slope, which the slope mechanisms share."""
