"""Rows whose text was written by the program, and must later be shown in any language.

The text columns hold English. The column `messages` beside them holds each message's id and parameters:

    {"error": {"no station PISA": {"id": "no station {code}", "parameters": {"code": "PISA"}}}}

Saving, `update`, `bulk_create`, `bulk_update` and `copy_rows` fill it, and a loaded row has its messages back.
`values` and `values_list` give plain English, unless `messages` is asked for too and passed to `restored`.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar, Self, TypeVar

from django.db import models
from django.db.models.expressions import RawSQL
from psycopg2.extras import Json

from catalog.messages import Index, collect, restore

Row = TypeVar("Row", bound="StoresMessages")
Value = TypeVar("Value")


def restored(value: Value, messages: Mapping[str, Index] | None, column: str) -> Value:
    """A column's value from `values_list`, with its messages."""
    return restore(value, messages.get(column)) if messages else value


class MessagesField(models.JSONField):
    def pre_save(self, model_instance: Any, add: bool) -> Any:
        found = type(model_instance).collect_messages(vars(model_instance))
        model_instance.messages = ((model_instance.messages or {}) | found) or None
        return model_instance.messages


class MessageQuerySet(models.QuerySet[Row]):
    def update(self, **values: Any) -> int:
        if found := self.model.collect_messages(values):
            values["messages"] = RawSQL("COALESCE(messages, '{}') || %s::jsonb", [Json(found)])
        return super().update(**values)

    def bulk_update(self, objs: Iterable[Row], fields: Iterable[str], batch_size: int | None = None) -> int:
        rows, names = list(objs), list(fields)
        if set(names) & set(self.model.message_fields):
            for row in rows:
                row._meta.get_field("messages").pre_save(row, add=False)
            names.append("messages")
        return super().bulk_update(rows, names, batch_size)


class StoresMessages(models.Model):
    message_fields: ClassVar[tuple[str, ...]] = ()  # the text and JSON fields that may hold messages

    messages = MessagesField(null=True, blank=True, editable=False)

    objects = MessageQuerySet.as_manager()

    class Meta:
        abstract = True

    @classmethod
    def collect_messages(cls, values: Mapping[str, Any]) -> dict[str, Index]:
        return {name: index for name in cls.message_fields if (index := collect(values.get(name)))}

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any]) -> Self:
        row = super().from_db(db, field_names, values)
        loaded = vars(row)
        for name, index in (loaded.get("messages") or {}).items():
            if name in loaded:
                loaded[name] = restore(loaded[name], index)
        return row
