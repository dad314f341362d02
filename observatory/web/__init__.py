"""The pages, and the private endpoints that their scripts call."""
