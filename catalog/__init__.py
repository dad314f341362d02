"""What the observatory knows, and how it enters and leaves. Internal: see docs/architecture.md for what is public."""
