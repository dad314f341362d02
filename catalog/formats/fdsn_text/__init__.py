"""The text formats of the FDSN web services."""
