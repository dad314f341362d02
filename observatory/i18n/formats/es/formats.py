"""Numbers and times never follow the language."""

from django.conf.global_settings import DATE_INPUT_FORMATS, DATETIME_INPUT_FORMATS

DECIMAL_SEPARATOR, THOUSAND_SEPARATOR = ".", ","

__all__ = ["DATETIME_INPUT_FORMATS", "DATE_INPUT_FORMATS", "DECIMAL_SEPARATOR", "THOUSAND_SEPARATOR"]
