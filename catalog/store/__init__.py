"""Records to rows and back, in bulk."""
