"""Vp/Vs from a Wadati diagram, which needs neither a model nor locations."""
