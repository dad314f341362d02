"""FDSN StationXML."""
