"""The content security policy, and a limit on wrong passwords."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponseBase

from observatory.access.models import LoginFailure
from observatory.access.rates import address_of

View = Callable[[HttpRequest], HttpResponseBase]

_WINDOW = timedelta(minutes=15)
# Wrong passwords in that time. A stranger alone cannot reach the last, and so cannot lock a user out.
_MOST_FOR_BOTH, _MOST_FOR_ADDRESS, _MOST_FOR_NAME = 5, 30, 100


def policy(get_response: View) -> View:
    """Only our own scripts run. Plotly writes styles of its own, and exports figures through blobs."""
    tiles = urlsplit(settings.TILE_URL)
    rules = (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'none'; form-action 'self'; "
        f"frame-ancestors 'none'; img-src 'self' data: blob: {tiles.netloc and f'{tiles.scheme}://{tiles.netloc}'}"
    ).strip()

    def answer(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        # Plotly draws a job's thousands of points with WebGL, through code that it compiles as it runs.
        compiles = request.resolver_match and request.resolver_match.url_name == "job"
        response.setdefault(
            "Content-Security-Policy", rules + ("; script-src 'self' 'unsafe-eval'" if compiles else "")
        )
        return response

    return answer


class LoginForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request
        name, address = self.cleaned_data.get("username", "").casefold(), address_of(self.request)
        LoginFailure.objects.filter(time__lt=Now() - _WINDOW).delete()
        # It counts before the password is checked, so that many guesses at once gain nothing.
        attempt = LoginFailure.objects.create(name=name, address=address)
        named, near = LoginFailure.objects.filter(name=name), LoginFailure.objects.filter(address=address)
        if (
            (named & near).count() > _MOST_FOR_BOTH
            or near.count() > _MOST_FOR_ADDRESS
            or named.count() > _MOST_FOR_NAME
        ):
            attempt.delete()
            raise ValidationError("There were too many wrong passwords. Try again in 15 minutes.", code="throttled")
        cleaned = super().clean()
        if self.get_user():
            (named & near).delete()
        return cleaned
