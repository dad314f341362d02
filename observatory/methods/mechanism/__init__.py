"""Focal mechanisms from first motions, of each event or of a selection together."""
