"""HTTP Digest with MD5 (RFC 2617), as queryauth demands.

MD5 is weak, so the password is a generated secret that allows only reading.
"""

import re
import secrets
from urllib.parse import unquote

from django.core import signing
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from observatory.access import tokens
from observatory.access.callers import Caller, RefusalError
from observatory.access.models import Scope
from observatory.access.tokens import REALM, md5

_NONCE_LIFETIME_S = 300


def _signer() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt="fdsn nonce", sep=".")


def _challenge(message: str, stale: bool = False) -> RefusalError:
    nonce = _signer().sign(secrets.token_hex(8))
    header = f'Digest realm="{REALM}", nonce="{nonce}", qop="auth", algorithm=MD5' + ", stale=true" * stale
    return RefusalError(401, message, {"WWW-Authenticate": header})


def authenticate(request: HttpRequest) -> Caller:
    kind, _, rest = request.headers.get("Authorization", "").partition(" ")
    if kind.lower() != "digest" or "\0" in rest:
        raise _challenge("Give your user name and an FDSN password, which you make under Tokens in Nido.")
    sent = {name.lower(): quoted or bare for name, quoted, bare in re.findall(r'(\w+)=(?:"([^"]*)"|([^\s,]*))', rest)}
    user, nonce, uri, reply = (sent.get(name, "") for name in ("username", "nonce", "uri", "response"))
    protection = [sent.get(name, "") for name in ("nc", "cnonce", "qop")] if "qop" in sent else []
    for token in tokens.valid().filter(scope=Scope.FDSN, user__username=user):
        expected = md5(token.digest, nonce, *protection, md5(str(request.method), uri))
        for_this_request = unquote(uri).rstrip("?").endswith(unquote(request.get_full_path()))
        if constant_time_compare(reply, expected) and for_this_request:
            try:
                _signer().unsign(nonce, _NONCE_LIFETIME_S)
            except signing.BadSignature:
                raise _challenge("The nonce is too old.", stale=True) from None
            tokens.note_use(token)
            return Caller(token.user, token)
    raise _challenge("The user name or the FDSN password is wrong.")
