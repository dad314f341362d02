"""Django's settings. Everything that an installation may change comes from the environment: see docs/running.md."""

import os
import zlib
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

from psycopg2.extensions import parse_dsn

from observatory.home import home, secret, socket_folder

_PACKAGE = Path(__file__).parent
_ASSETS = _PACKAGE.parent if (_PACKAGE.parent / "manage.py").exists() else _PACKAGE / "_assets"
_PLOTLY_FILES = Path(str(distribution("plotly").locate_file("plotly/package_data")))


def _listed(name: str) -> list[str]:
    return [each.strip() for each in os.environ.get(name, "").split(",") if each.strip()]


def _database() -> dict[str, Any]:
    embedded = {"dbname": "nido", "user": "nido", "host": str(socket_folder("postgres")), "port": "5432"}
    given = parse_dsn(os.environ["DATABASE_URL"]) if os.environ.get("DATABASE_URL") else embedded
    keys = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    return {
        "ENGINE": "django.db.backends.postgresql",
        **{name: given.pop(key, "") for name, key in keys.items()},
        "OPTIONS": {"connect_timeout": 10, **given},
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


SECRET_KEY = os.environ.get("NIDO_SECRET_KEY") or secret("key")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_listed("NIDO_ALLOWED_HOSTS")]
CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in _listed("NIDO_ALLOWED_HOSTS") if host != "*"]
DATABASES = {"default": _database()}
REDIS_URL = os.environ.get("REDIS_URL") or f"unix://{socket_folder('broker')}/broker.sock"
ARCHIVE_ROOT = home() / "archive"
DEFAULT_PROJECT = os.environ.get("NIDO_DEFAULT_PROJECT", "")
ANONYMOUS_RATE = int(os.environ.get("NIDO_ANONYMOUS_RATE") or 1200)
USER_RATE = int(os.environ.get("NIDO_USER_RATE") or 12_000)
TILE_URL = os.environ.get("NIDO_TILE_URL", "")
TILE_CREDIT = os.environ.get("NIDO_TILE_CREDIT", "")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "django_htmx",
    "ninja",
    "catalog",
    "observatory.access",
    "observatory.jobs",
    "observatory.web",
]
# Released databases know the app observatory.access by the label "api", and its migrations lie under that name.
MIGRATION_MODULES = {"api": "observatory.api.migrations"}
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "observatory.web.security.policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "observatory.api.middleware.services",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "observatory.web.language.middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "observatory.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "django.templatetags.i18n", "observatory.web.templatetags.nido"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "observatory.web.access.context",
            ],
        },
    }
]

# Static files are served from where they were installed, so the package's folder may be read-only. Their address
# changes with them, so browsers may keep them for good.
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", _PLOTLY_FILES)]
_STAMPS = sorted((path.name, path.stat().st_mtime) for path in (*(_ASSETS / "static").rglob("*.*"), _PLOTLY_FILES))
STATIC_URL = f"/static/{zlib.crc32(repr((_STAMPS, version('django-htmx'))).encode()):08x}/"
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 365 * 86400

DATA_UPLOAD_MAX_NUMBER_FILES = 5000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20000
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español")]
LANGUAGE_COOKIE_NAME = "nido_language"
LOCALE_PATHS = [_PACKAGE / "locale"]
FORMAT_MODULE_PATH = "observatory.i18n.formats"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "projects"
SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "nido_session", "nido_csrf"
# Behind a proxy that speaks TLS, and says so in X-Forwarded-Proto.
_HTTPS = os.environ.get("NIDO_HTTPS", "").lower() not in ("", "0", "no", "false")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = _HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _HTTPS
SECURE_HSTS_SECONDS = 180 * 86400 if _HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _HTTPS else None
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"} for name in ("MinimumLength", "CommonPassword")
]
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "observatory.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": []}, "observatory": {"level": "INFO"}},
}
