"""The settings of `classify`, which make its form, its flags and its REST schema."""

from observatory.methods.settings import Settings


class ClassifySettings(Settings):
    """The rules belong to the project, and there is nothing else to set."""
