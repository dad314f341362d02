"""Events that are probably one earthquake."""

from collections.abc import Collection

from django.db import connection

from catalog.models import Project

WITHIN_S = 5.0
WITHIN_DEG = 0.5


def likely_duplicates(project: Project, keys: Collection[int]) -> list[tuple[str, str, float]]:
    """Pairs of events that are close in time, and also in place if both are located. One of each is among `keys`.

    Returns the two names of each pair, and the seconds between them.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT DISTINCT least(a.id, b.id), greatest(a.id, b.id), least(a.name, b.name), greatest(a.name, b.name),
                   abs(extract(epoch FROM a.time - b.time))::float
               FROM catalog_event AS a
               CROSS JOIN LATERAL (
                   SELECT * FROM catalog_event WHERE project_id = a.project_id AND id <> a.id AND status <> 'rejected'
                       AND time BETWEEN a.time - %(s)s * interval '1 s' AND a.time + %(s)s * interval '1 s' LIMIT 5
               ) AS b
               LEFT JOIN catalog_origin AS p ON p.id = a.preferred_origin_id
               LEFT JOIN catalog_origin AS q ON q.id = b.preferred_origin_id
               WHERE a.project_id = %(project)s AND a.id = ANY(%(keys)s) AND (p.id IS NULL OR q.id IS NULL OR (
                   abs(p.latitude - q.latitude) < %(deg)s
                   AND (180 - abs(180 - abs(p.longitude - q.longitude))) * cosd(p.latitude) < %(deg)s))
               ORDER BY 1, 2""",
            {"project": project.pk, "keys": list(keys), "s": WITHIN_S, "deg": WITHIN_DEG},
        )
        return [(one, other, round(apart_s, 2)) for _, _, one, other, apart_s in cursor.fetchall()]
