"""Who may see and do what through the services: callers, tokens, visibility rules and rate limits."""
