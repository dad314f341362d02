"""Keeps the gettext catalogues up to date: `./run translations`.

It does the work of Django's makemessages and compilemessages with Babel, since a fresh machine has no GNU gettext.
"""

import ast
import io
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from babel.messages.catalog import Catalog
from babel.messages.extract import extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation import templatize
from pydantic import BaseModel

from locator.messages import has_words
from observatory.i18n import LOCALE_FOLDER, SOURCE_LANGUAGE

ROOT = Path(__file__).parents[2]
PACKAGES = ("locator", "catalog", "observatory")
DOMAINS = ("django", "djangojs")

# For each function that marks text, which arguments are its context ("c"), its id and its plural.
_KEYWORDS: dict[str, Any] = {
    **dict.fromkeys(("gettext", "gettext_lazy", "gettext_noop", "Message")),
    **dict.fromkeys(("ngettext", "ngettext_lazy", "plural"), (1, 2)),
    **dict.fromkeys(("pgettext", "pgettext_lazy", "in_context"), ((1, "c"), 2)),
    "npgettext": ((1, "c"), 2, 3),
}


class Phrase(NamedTuple):
    id: str | tuple[str, ...]  # a singular and a plural, where the wording depends on a count
    context: str | None
    path: str


def _marked(language: Literal["python", "javascript"], source: str, path: Path, **more: Any) -> Iterator[Phrase]:
    options = {"jsx": False, "parse_template_string": True}
    for _, id, _, context in extract(language, io.BytesIO(source.encode()), _KEYWORDS | more, options=options):
        if not isinstance(id, str) or has_words(id):
            yield Phrase(id, context, path.relative_to(ROOT).as_posix())


def _marked_in_python(path: Path) -> Iterator[Phrase]:
    """Found in the syntax tree, because Babel's lexer misses some calls that stand within other calls."""
    calls = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        if name not in _KEYWORDS:
            continue
        places = _KEYWORDS[name] or (1,)
        arguments = call.args[: len(places)]
        texts = [str(argument.value) for argument in arguments if isinstance(argument, ast.Constant)]
        if len(texts) < len(places):  # the id is passed on from somewhere else, and is marked there
            continue
        context = texts.pop(0) if isinstance(places[0], tuple) else None
        if has_words(texts[0]):
            yield Phrase(tuple(texts) if texts[1:] else texts[0], context, path.relative_to(ROOT).as_posix())


def _choices(annotation: Any) -> Iterator[str]:
    for argument in get_args(annotation):
        if get_origin(annotation) is not Literal:
            yield from _choices(argument)
        elif isinstance(argument, str):
            yield argument


def _form_phrases() -> Iterator[Phrase]:
    """The title, help and choices of each pydantic field that has a title, since forms are made from those."""
    for package in ("catalog", "observatory"):
        for module in pkgutil.walk_packages([str(ROOT / package)], f"{package}."):
            if module.name.startswith("observatory.api") or module.name.endswith(("__main__", "wsgi", "_server")):
                continue
            path = module.name.replace(".", "/") + ("/__init__.py" if module.ispkg else ".py")
            for model in vars(import_module(module.name)).values():
                if isinstance(model, type) and issubclass(model, BaseModel) and model.__module__ == module.name:
                    for field in model.model_fields.values():
                        texts = (field.title, field.description, *_choices(field.annotation)) if field.title else ()
                        yield from (Phrase(text, None, path) for text in texts if text)


def phrases(domain: str) -> Iterator[Phrase]:
    if domain == "djangojs":
        for path in sorted((ROOT / "static/js").rglob("*.js")):
            yield from _marked("javascript", path.read_text(encoding="utf-8"), path)
        return
    for path in sorted((ROOT / "templates").rglob("*.html")):
        as_python = "\n".join(line.lstrip() for line in templatize(path.read_text(encoding="utf-8")).split("\n"))
        yield from _marked("python", as_python, path, _=None)
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        yield from _marked_in_python(path)
    yield from _form_phrases()


def catalogue_path(language: str, domain: str) -> Path:
    return LOCALE_FOLDER / language / "LC_MESSAGES" / f"{domain}.po"


def read_catalogue(language: str, domain: str) -> Catalog:
    path = catalogue_path(language, domain)
    return read_po(io.BytesIO(path.read_bytes() if path.exists() else b""), language, domain)


def updated_catalogue(language: str, domain: str) -> Catalog:
    """The phrases that the source holds, with the translations that the catalogue has for them."""
    old = read_catalogue(language, domain)
    new = Catalog(language, domain, old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for id, context, path in phrases(domain):
        known = old.get(id, context)
        unchanged = known is not None and known.id == id
        new.add(id, known.string if known and unchanged else None, [(path, 0)], context=context)
    return new


def compiled(catalogue: Catalog) -> bytes:
    binary = io.BytesIO()
    write_mo(binary, catalogue)
    return binary.getvalue()


def is_translated(translation: Any) -> bool:
    return bool(translation) and all(translation)


def save_catalogue(catalogue: Catalog, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, include_lineno=False)
    path.with_suffix(".mo").write_bytes(compiled(catalogue))


def main() -> None:
    from observatory.stack.session import set_up_django

    set_up_django()
    for language in (code for code, _ in settings.LANGUAGES if code != SOURCE_LANGUAGE):
        for domain in DOMAINS:
            catalogue, path = updated_catalogue(language, domain), catalogue_path(language, domain)
            save_catalogue(catalogue, path)
            missing = sum(not is_translated(entry.string) for entry in catalogue if entry.id)
            print(f"{path.relative_to(ROOT)}: {missing} of {len(catalogue)} phrases are untranslated")


if __name__ == "__main__":
    main()
