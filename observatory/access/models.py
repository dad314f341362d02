from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now

from catalog.models import Project, Role
from locator.messages import Message


class Scope(models.TextChoices):
    READ = "read", Message("read")
    WRITE = "write", Message("read and write")
    ADMIN = "admin", Message("read, write and administer")
    FDSN = "fdsn", Message("FDSN password, for queryauth")


HIGHEST_ROLES = {Scope.READ: Role.VIEWER, Scope.WRITE: Role.ANALYST, Scope.ADMIN: Role.ADMIN, Scope.FDSN: Role.VIEWER}


class Token(models.Model):
    """A secret with which a program acts as a user, within a scope and optionally one project.

    Only a hash of the secret is stored.
    """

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
    """One wrong password. After too many in a short time, that user name or address must wait."""

    name = models.TextField()
    address = models.TextField()
    time = models.DateTimeField(db_default=Now(), db_index=True)
