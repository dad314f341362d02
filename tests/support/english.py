"""Finding English on a page that should be Spanish."""

import re
from functools import cache

from observatory.i18n import extract

_WORD = re.compile(r"(?<![\w./=-])[^\W\d_]{2,}(?![\w=-]|\.\w)")  # not part of a name such as min_links or dt.cc
_MARKUP = re.compile(r"\{[^{}]*\}|%\(\w+\)s|<[^>]*>")
# Python's own errors use these, and they must count even if a translation quotes one.
_ALWAYS_ENGLISH = "the of to and is not could convert string float invalid literal for with should input"
_SHOWN_TEXT = """() => {
    const attributes = ["title", "placeholder", "aria-label", "alt"];
    const texts = [document.title];
    for (const element of document.body.querySelectorAll("*:not(script, style, code, kbd, textarea, [lang=en])")) {
        texts.push(...attributes.map((name) => element.getAttribute(name) ?? ""));
        texts.push(...[...element.childNodes].filter((node) => node.nodeType === 3).map((node) => node.data));
    }
    return texts.map((text) => text.trim()).filter(Boolean);
}"""


def _words(text):
    return {word.lower() for word in _WORD.findall(_MARKUP.sub(" ", text))}


@cache
def english_words():
    """The words of the catalogues' English that none of their Spanish uses. Unmarked text would use them too."""
    english, spanish = set(), set()
    for entry in (entry for domain in extract.DOMAINS for entry in extract.read_catalogue("es", domain) if entry.id):
        for found, text in ((english, entry.id), (spanish, entry.string)):
            found |= _words(text if isinstance(text, str) else " ".join(text))
    return (english - spanish) | set(_ALWAYS_ENGLISH.split())


def english_in(document, names=()):
    """As `english_on`, for a page that lxml has parsed."""
    return _english_among(document.xpath("//text()[not(ancestor::style or ancestor::script or ancestor::code)]"), names)


def english_on(page, names=()):
    """The page's texts, hidden ones and tooltips too, that hold an English word outside the given proper names."""
    return _english_among(page.evaluate(_SHOWN_TEXT), names)


def _english_among(texts, names):
    for name in (*names, "admin"):  # the account that the tests use
        texts = [re.sub(rf"\b{re.escape(name)}\b", "", text) for text in texts]
    return sorted({text for text in texts if _words(text) & english_words()})
