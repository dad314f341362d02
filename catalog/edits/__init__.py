"""Changes to the catalogue, each with its rules, its version check and its entry in the journal."""
