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
from django.utils.translation import gettext, gettext_lazy

from observatory.access.models import LoginFailure
from observatory.access.rates import address_of

View = Callable[[HttpRequest], HttpResponseBase]

_WINDOW = timedelta(minutes=15)
# Limits on wrong passwords within the window. One address cannot reach the limit for a name, so a stranger
# alone cannot lock a user out.
MAX_FAILURES_PER_NAME_AND_ADDRESS = 5
MAX_FAILURES_PER_ADDRESS = 30
MAX_FAILURES_PER_NAME = 100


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
        needs_eval = request.resolver_match and request.resolver_match.url_name == "job"
        response.setdefault(
            "Content-Security-Policy", rules + ("; script-src 'self' 'unsafe-eval'" if needs_eval else "")
        )
        return response

    return answer


class LoginForm(AuthenticationForm):
    error_messages = dict(AuthenticationForm.error_messages) | {
        "invalid_login": gettext_lazy("Please enter a correct username and password. Both are case-sensitive."),
    }

    def clean(self) -> dict[str, Any]:
        assert self.request
        name = self.cleaned_data.get("username", "").casefold()
        address = address_of(self.request)
        LoginFailure.objects.filter(time__lt=Now() - _WINDOW).delete()
        # The attempt counts before the password is checked, so that many guesses at once gain nothing.
        attempt = LoginFailure.objects.create(name=name, address=address)
        by_name = LoginFailure.objects.filter(name=name)
        by_address = LoginFailure.objects.filter(address=address)
        if (
            (by_name & by_address).count() > MAX_FAILURES_PER_NAME_AND_ADDRESS
            or by_address.count() > MAX_FAILURES_PER_ADDRESS
            or by_name.count() > MAX_FAILURES_PER_NAME
        ):
            attempt.delete()
            raise ValidationError(
                gettext("There were too many wrong passwords. Try again in 15 minutes."), code="throttled"
            )
        cleaned = super().clean()
        if self.get_user():
            (by_name & by_address).delete()
        return cleaned
