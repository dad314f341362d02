"""Compiles every kernel, or loads it from the cache, so that no job waits for that."""

from observatory.methods import METHODS


def warm_all() -> None:
    for method in METHODS.values():
        method.warm()


if __name__ == "__main__":
    warm_all()
