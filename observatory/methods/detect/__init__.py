"""Find events in continuous recordings, and pick and locate them."""
