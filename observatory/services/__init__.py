"""The operations that pages, REST and commands share."""
