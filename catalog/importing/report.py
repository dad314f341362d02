from dataclasses import dataclass, field


@dataclass
class Report:
    """What an import added, and what the user should know about it."""

    counts: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def count(self, thing: str, number: int = 1) -> None:
        if number:
            self.counts[thing] = self.counts.get(thing, 0) + number

    @property
    def summary(self) -> str:
        parts = [f"{number:,} {thing}{'s' if number > 1 else ''}" for thing, number in self.counts.items()]
        return f"Imported {', '.join(parts)}" if parts else "Nothing new to import"
