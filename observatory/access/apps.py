from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "observatory.access"
    label = "api"  # as released databases know it
