from typing import Any

from django.db import models


class Immutable(models.Model):
    """A row that others rely on staying as it is."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"a stored {self._meta.verbose_name} cannot be changed; store a new one")
        super().save(*args, **kwargs)
