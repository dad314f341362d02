"""Classification rules and the watched folder. Detection and picking are methods, which are started as jobs."""

from datetime import datetime
from typing import Any

from ninja import Schema
from pydantic import Field

from catalog.edits.classes import set_rules
from catalog.models import Project, Role
from catalog.records.classes import DEFAULT_RULES
from observatory.api.base import ApiRequest, Body, Routes, Version, require_account_token, require_role, require_user
from observatory.jobs.models import Watch
from observatory.live.watching import set_watch
from observatory.methods.detect.settings import DetectSettings

routes = Routes()


class Rules(Body):
    version: Version
    rules: str = Field(max_length=50_000, description="A rule a line, such as `VT: dominant_hz > 7`.")


class WatchChange(Body):
    folder: str = Field(max_length=4000, description="A full path on the server. An empty one ends the watch.")
    settings: DetectSettings = DetectSettings()


class WatchOut(Schema):
    folder: str = ""
    settings: dict[str, Any] = Field(default_factory=dict)
    scanned: datetime | None = None
    error: str = ""
    failed_files: dict[str, str] = Field(default_factory=dict)


def _watch(project: Project) -> dict[str, Any]:
    if not (watch := Watch.objects.filter(project=project).first()):
        return {}
    return vars(watch) | {
        "failed_files": dict(watch.files.exclude(error="").order_by("path").values_list("path", "error")[:1000])
    }


@routes.get("/projects/{slug}/class-rules", response=Rules)
def get_class_rules(request: ApiRequest, slug: str) -> Any:
    project = require_role(request, slug)
    return {"version": project.version, "rules": project.class_rules or DEFAULT_RULES}


@routes.put("/projects/{slug}/class-rules", response=Rules)
def set_class_rules(request: ApiRequest, slug: str, body: Rules) -> Any:
    set_rules(require_role(request, slug, Role.ANALYST), require_user(request), body.version, body.rules)
    return get_class_rules(request, slug)


@routes.get("/projects/{slug}/watch", response=WatchOut)
def get_watch(request: ApiRequest, slug: str) -> Any:
    return _watch(require_role(request, slug, Role.ADMIN))


@routes.put("/projects/{slug}/watch", response=WatchOut)
def change_watch(request: ApiRequest, slug: str, body: WatchChange) -> Any:
    """For site administrators, since it opens the server's files to the project."""
    project = require_role(request, slug, Role.ADMIN)
    set_watch(project, require_account_token(request, site_admin=True), body.folder, body.settings)
    return _watch(project)
