"""Count each event's picks within a period: the smallest method that uses every hook. docs/extending.md explains it."""
