"""Reading the catalogue: selections, comparisons, provenance and exports."""
