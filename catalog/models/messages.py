"""Rows whose text was written by the program, and must later be shown in any language.

The text columns hold English. The column `messages` beside them holds each message's id and parameters:

    {"error": {"no station PISA": {"id": "no station {code}", "parameters": {"code": "PISA"}}}}

Saving, `update`, `bulk_create`, `bulk_update` and `copy_rows` fill it, and a loaded row has its messages back.
`values` and `values_list` give plain English, unless `messages` is asked for too and passed to `restored`. Likewise,
`only` on a related row needs `run__messages` beside `run__summary`.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar, Self, TypeVar

from django.db import models, transaction
from django.db.models.expressions import Combinable, RawSQL

from catalog.messages import Index, collect, restore

Row = TypeVar("Row", bound="StoresMessages", covariant=True)
Value = TypeVar("Value")


def restored(value: Value, messages: Mapping[str, Index] | None, column: str) -> Value:
    """A column's value from `values_list`, with its messages."""
    return restore(value, messages.get(column)) if messages else value


def _merged(indexes: Mapping[str, Index], base: Combinable | None = None) -> models.Func:
    """Replaces the indexes of some columns and keeps the rest, which another process may have just written.

    `base` is what the same update already does to `messages`, if anything.
    """
    stored = RawSQL("COALESCE(messages, '{}')", []) if base is None else base
    added = RawSQL("%s::jsonb", [json.dumps(indexes)])
    return models.Func(stored, added, template="%(expressions)s", arg_joiner=" || ", output_field=models.JSONField())


class MessagesField(models.JSONField):
    def pre_save(self, model_instance: Any, add: bool) -> Any:
        is_current_model = isinstance(model_instance, StoresMessages)  # a migration's model has only the fields
        if is_current_model and (indexes := model_instance.collect_messages(vars(model_instance))):
            model_instance.messages = (model_instance.messages or {}) | indexes
        return model_instance.messages


class MessageQuerySet(models.QuerySet[Row]):
    def only(self, *fields: Any) -> Self:
        return super().only(*self.model.with_messages(fields))

    def update(self, **values: Any) -> int:
        if indexes := self.model.collect_messages(values):
            values["messages"] = _merged(indexes, values.get("messages"))
        return super().update(**values)

    def bulk_update(self, objs: Iterable[Row], fields: Iterable[str], batch_size: int | None = None) -> int:
        rows, names = list(objs), list(fields)
        stand_ins = [
            self.model(pk=row.pk, messages=_merged(indexes))
            for row in rows
            if (indexes := row.collect_messages({name: getattr(row, name) for name in names}))
        ]
        with transaction.atomic(using=self.db, savepoint=False):
            super().bulk_update(stand_ins, ["messages"], batch_size)
            return super().bulk_update(rows, names, batch_size)


class StoresMessages(models.Model):
    message_fields: ClassVar[tuple[str, ...]] = ()  # the text and JSON fields that may hold messages

    messages = MessagesField(null=True, blank=True, editable=False)

    objects = MessageQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        saved_fields = kwargs.get("update_fields") or ()
        if indexes := self.collect_messages({name: getattr(self, name) for name in saved_fields}):
            type(self)._base_manager.filter(pk=self.pk).update(messages=_merged(indexes))

    def refresh_from_db(
        self, using: str | None = None, fields: Iterable[str] | None = None, from_queryset: Any = None
    ) -> None:
        """Django also loads a deferred field through this."""
        super().refresh_from_db(using, None if fields is None else self.with_messages(fields), from_queryset)

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **kwargs: Any) -> Self:
        row = super().from_db(db, field_names, values, **kwargs)
        loaded = vars(row)
        for name, index in (loaded.get("messages") or {}).items():
            if name in loaded:
                loaded[name] = restore(loaded[name], index)
        return row

    @classmethod
    def with_messages(cls, fields: Iterable[str]) -> list[str]:
        """Fields to load, and `messages` too if any of them needs it."""
        names = list(fields)
        return names if set(names).isdisjoint(cls.message_fields) else [*names, "messages"]

    @classmethod
    def collect_messages(cls, values: Mapping[str, Any]) -> dict[str, Index]:
        """By field, the index of the messages within these values."""
        return {name: index for name in cls.message_fields if (index := collect(values.get(name)))}
