"""GeoJSON (RFC 7946): events and stations are written, and map overlays are read."""
