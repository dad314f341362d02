from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now

from catalog.models import Project, Role


class Scope(models.TextChoices):
    READ = "read", "read"
    WRITE = "write", "read and write"
    ADMIN = "admin", "read, write and administer"
    FDSN = "fdsn", "FDSN password, for queryauth"


HIGHEST_ROLES = {Scope.READ: Role.VIEWER, Scope.WRITE: Role.ANALYST, Scope.ADMIN: Role.ADMIN, Scope.FDSN: Role.VIEWER}


class Token(models.Model):
    """A secret that acts for a user, within a scope and perhaps one project. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    scope = models.TextField(choices=Scope)
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)  # SHA-256; of an FDSN password, what HTTP Digest calls HA1
    created = models.DateTimeField(db_default=Now())
    expires = models.DateTimeField(null=True)
    used = models.DateTimeField(null=True)
    revoked = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-id",)


class LoginFailure(models.Model):
    """A wrong password. Too many in a while make a name, or an address, wait."""

    name = models.TextField()
    address = models.TextField()
    time = models.DateTimeField(db_default=Now(), db_index=True)
