"""Measure each event's signal, so that rules can suggest its class."""
