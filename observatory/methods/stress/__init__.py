"""The stress that a selection of focal mechanisms shows."""
