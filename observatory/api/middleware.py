"""Upload limits, CORS headers and the format of errors for REST and FDSN, whichever view answers."""

from collections.abc import Callable
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from catalog.formats.parsing import limits
from observatory.api.errors import error_response

View = Callable[[HttpRequest], HttpResponseBase]

# No credentials are allowed across sites, so a page elsewhere can read only what its own token allows.
_CORS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Headers": "Authorization, Content-Type",
    "Access-Control-Allow-Methods": "GET, POST, PUT, PATCH, DELETE, OPTIONS",
    "Access-Control-Expose-Headers": "Content-Disposition, Nido-Notes, Retry-After, WWW-Authenticate",
    "Access-Control-Max-Age": "86400",
}


def services(get_response: View) -> View:
    def answer(request: HttpRequest) -> HttpResponseBase:
        is_rest = request.path.startswith("/api/v1/")
        is_service = is_rest or (
            "fdsnws" in request.path.split("/", 3)[1:3] and not request.path.startswith("/p/fdsnws/")
        )
        response: HttpResponseBase
        length = request.headers.get("Content-Length", "")
        if length.isascii() and length.isdigit() and (len(length) > 15 or int(length) > limits.UPLOAD_BYTES):
            response = error_response(
                413, f"An upload may be {limits.gib(limits.UPLOAD_BYTES)}. Use `nido import` for more."
            )
        elif is_service and request.method == "OPTIONS":
            response = HttpResponse(status=204)
        elif is_rest and ("\0" in request.path or "%00" in request.META.get("QUERY_STRING", "")):
            response = error_response(400, "The address holds a NUL character.")
        else:
            response = get_response(request)
        if (
            is_rest
            and response.status_code >= 400
            and not response.get("Content-Type", "").startswith("application/json")
        ):
            allowed = {"Allow": response["Allow"]} if response.has_header("Allow") else None
            response = error_response(response.status_code, f"{HTTPStatus(response.status_code).description}.", allowed)
        for name, value in _CORS.items() if is_service else ():
            response[name] = value
        return response

    return answer
