from datetime import timedelta

from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now

from catalog.models import Project, Run
from catalog.models.messages import StoresMessages, restored
from locator.messages import Message

QUEUES = ("interactive", "batch")
LOG_SEPARATOR = "  "  # between the time of a line and its message


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


# Pages show a job's state and queue as the stored words, which are marked for translation here.
SHOWN_WORDS = (
    Message("queued"),
    Message("running"),
    Message("done"),
    Message("failed"),
    Message("cancelled"),
    Message("interactive"),
    Message("batch"),
)

# Jobs that only serve a page or scan a watched folder. They are not listed, and are soon deleted.
TRANSIENT_KINDS = ("live", "preview", "autopick", "watch")
ACTIVE = (State.QUEUED, State.RUNNING)


class Job(StoresMessages):
    message_fields = ("title", "error", "result")

    project = models.ForeignKey(Project, models.CASCADE, related_name="jobs")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    kind = models.TextField()  # a method's name, "import", "fetch", or one of TRANSIENT_KINDS
    title = models.TextField()
    parameters = models.JSONField()
    queue = models.TextField()
    state = models.TextField(choices=State, default=State.QUEUED)
    token = models.UUIDField(null=True)  # of the one attempt that may store results
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0.0)
    convergence = models.JSONField(default=list)  # for each inversion so far, its RMS by iteration
    log = models.TextField(blank=True)
    error = models.TextField(blank=True)
    result = models.JSONField(null=True)
    run = models.OneToOneField(Run, models.SET_NULL, null=True, related_name="job")
    created = models.DateTimeField(db_default=Now())
    heartbeat = models.DateTimeField(db_default=Now())  # while queued: when its message was last sent
    started = models.DateTimeField(null=True)
    finished = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-id",)
        indexes = (models.Index(fields=("state", "heartbeat")),)

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def log_lines(self) -> list[tuple[str, str]]:
        """The time and the message of each line."""
        lines = (line.partition(LOG_SEPARATOR) for line in self.log.splitlines())
        return [(time, restored(text, self.messages, "log")) for time, _, text in lines]

    @property
    def duration(self) -> timedelta | None:
        return self.finished - self.started if self.finished and self.started else None


class Watch(StoresMessages):
    """A folder on the server whose new files are imported, and searched for events."""

    message_fields = ("error",)

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="watch")
    folder = models.TextField()
    settings = models.JSONField()  # of detection
    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    error = models.TextField(blank=True)
    scanned = models.DateTimeField(null=True)


class WatchedFile(StoresMessages):
    """A file in a watched folder, with its size and modification time when it was last read."""

    message_fields = ("error",)

    watch = models.ForeignKey(Watch, models.CASCADE, related_name="files", db_index=False)
    path = models.TextField()  # within the folder
    size = models.BigIntegerField()
    modified_ns = models.BigIntegerField()
    error = models.TextField(blank=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("watch", "path"), name="one_row_a_watched_file"),)


class Part(models.Model):
    """A piece of a job's work, which any worker may take."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    number = models.PositiveIntegerField()
    work = models.JSONField()
    holder = models.TextField(blank=True)  # the worker that took it
    heartbeat = models.DateTimeField(null=True)
    result = models.BinaryField(null=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("job", "number"), name="one_part_a_number"),)
