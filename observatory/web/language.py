"""Each user's language: their own choice, or else their browser's."""

import zlib
from collections.abc import Callable
from functools import cache

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import translation
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST
from django.views.i18n import JavaScriptCatalog

from catalog.models import Preference
from observatory.i18n import LOCALE_FOLDER, SOURCE_LANGUAGE

View = Callable[[HttpRequest], HttpResponseBase]
LANGUAGES = dict(settings.LANGUAGES)


def middleware(get_response: View) -> View:
    """Activate the user's language. The services always answer in English, since programs read them."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        language = "en"
        if not request.path.startswith(("/api/", "/healthz", "/_/")) and "/fdsnws/" not in request.path:
            preference = (
                Preference.objects.filter(user=request.user.pk).first() if request.user.is_authenticated else None
            )
            language = preference.language if preference else translation.get_language_from_request(request)
        with translation.override(language):
            return get_response(request)

    return answer


@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    next_url = request.POST.get("next", "")
    response = redirect(
        next_url if next_url.startswith("/") and url_has_allowed_host_and_scheme(next_url, None) else "/"
    )
    if language in LANGUAGES:
        response.set_cookie("nido_language", language, max_age=365 * 86400, samesite="Lax")
        if request.user.is_authenticated:
            Preference.objects.update_or_create(user=request.user, defaults={"language": language})
    return response


@gzip_page
@cache_control(max_age=365 * 86400)
def script_catalogue(request: HttpRequest, language: str) -> HttpResponseBase:
    """gettext and its translations for static/js/i18n.js. The page adds the catalogue's version to the address."""
    with translation.override(language if language in LANGUAGES else SOURCE_LANGUAGE):
        return JavaScriptCatalog.as_view(packages=["observatory.web"])(request)


@cache
def catalogue_version() -> str:
    compiled = b"".join(path.read_bytes() for path in sorted(LOCALE_FOLDER.rglob("djangojs.mo")))
    return f"{zlib.crc32(compiled):08x}"
