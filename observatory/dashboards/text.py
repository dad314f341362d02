"""A type for the fields of pydantic models that hold text for users."""

from typing import Annotated

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from locator.messages import Message


def _keep_message(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, Message) else validate(value)


# pydantic turns a `Message` in a `str` field into a plain string. This keeps it, so that a page can translate it.
# In JSON it is its English text.
Translatable = Annotated[str, WrapValidator(_keep_message)]
