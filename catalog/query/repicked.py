"""The rule of catalog.query.provenance.outdated as a query, for the preferred origins of a whole project."""

from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Coalesce

from catalog.models import Pick, Project


def picks_changed(project: Project) -> Q:
    readings = Pick.objects.annotate(spread=Coalesce("uncertainty_s", -1.0), code=Coalesce("weight_code", -1))
    alike = readings.filter(
        **{name: OuterRef(name) for name in ("event", "network", "station", "phase", "time", "spread", "code")}
    )
    picks = readings.filter(event__project=project)
    lost = picks.filter(
        ~Exists(alike.filter(withdrawn=None)), withdrawn__isnull=False, arrivals__origin=F("event__preferred_origin")
    )
    read_at = OuterRef("read_at")
    known = Q(created__lte=read_at) & (Q(withdrawn=None) | Q(withdrawn__gt=read_at))
    added = picks.annotate(
        read_at=Coalesce("event__preferred_origin__run__job__started", "event__preferred_origin__created")
    ).filter(
        ~Exists(alike.filter(known | Q(arrivals__origin=OuterRef("event__preferred_origin")))),
        withdrawn=None,
        created__gt=F("read_at"),
    )
    return Q(pk__in=lost.values("event")) | Q(pk__in=added.values("event"))
