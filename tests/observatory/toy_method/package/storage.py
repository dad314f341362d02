from dataclasses import replace
from typing import Any

from observatory.methods.count_picks.run import ClosedStations, Counts
from observatory.methods.count_picks.settings import CountSettings

from catalog.models import Comment, Run
from observatory.methods.base import Inputs, Results
from observatory.methods.storage import JobContext, Storage


def _load(job: JobContext[CountSettings], inputs: Inputs[Any]) -> Inputs[ClosedStations]:
    closed = job.project.stations.exclude(end=None).values_list("code", flat=True)
    return replace(inputs, project_data=frozenset(closed))


def _store(job: JobContext[CountSettings], run: Run, inputs: Inputs, results: Results[Counts]) -> dict[str, Any]:
    comments = Comment.objects.bulk_create(
        Comment(event_id=int(key), user=job.user, text=f"{job.settings.phase}: {count}")
        for key, count in results.products.items()
        if count
    )
    return {"comments": len(comments)}


STORAGE = Storage(load=_load, store=_store)
