"""A project of very many simulated events, made inside PostgreSQL. Django must be set up before `fill` is called."""

from typing import TYPE_CHECKING

from django.db import connection, transaction

if TYPE_CHECKING:
    from catalog.models import Project

_STATIONS = 30
_STATIONS_AN_EVENT = 10

# Five years of events on a dipping band, with b = 1. Rays are straight, and residuals are drawn and not computed.
_STATEMENTS = """
SELECT setseed(0.5);

INSERT INTO catalog_station (project_id, network, code, name, latitude, longitude, elevation_m, version)
SELECT %(project)s, 'XX', 'S' || to_char(n, 'FM00'), '', -1.4 + 2 * random(), -79.2 + 2 * random(), 3000 * random(), 1
FROM generate_series(0, %(stations)s - 1) AS n;

CREATE TEMPORARY TABLE made ON COMMIT DROP AS
SELECT n, nextval('catalog_event_id_seq') AS event, nextval('catalog_origin_id_seq') AS origin,
    nextval('catalog_magnitude_id_seq') AS magnitude,
    timestamptz '2020-01-01 00:00+00' + (n - random()) / %(count)s * interval '1826 days' AS time,
    -0.4 + 0.5 * (random() + random() + random() - 1.5) AS latitude, -79 + 1.6 * across AS longitude,
    2 + 50 * across + 10 * random() AS depth_km, 0.2 + random() AS error_km
FROM (SELECT n, random() AS across FROM generate_series(1, %(count)s) AS n) AS drawn;

INSERT INTO catalog_event (id, project_id, name, source_id, time, type, status, description, published, ever_published,
    preferred_origin_id, origin_pinned, preferred_magnitude_id, magnitude_pinned, mechanism_pinned, classification,
    suggested_class, signal, first_station, version)
SELECT event, %(project)s, 'sim' || to_char(n, 'FM0000000'), '', time, 'earthquake',
    (ARRAY['preliminary', 'reviewed', 'reviewed', 'final'])[1 + n %% 4], '', n %% 4 = 3, n %% 4 = 3,
    origin, false, magnitude, false, false, (ARRAY['VT', 'VT', 'LP', 'regional', ''])[1 + n %% 5], 'local', '{}', '', 1
FROM made;

INSERT INTO catalog_origin (id, event_id, run_id, time, latitude, longitude, depth_km, method, manual, author, rms_s,
    gap_deg, nearest_km, station_count, phase_count, covariance_km2, horizontal_error_km, depth_error_km, time_error_s,
    flags, quality)
SELECT origin, event, %(run)s, time, latitude, longitude, depth_km, 'geiger', false, 'simulated',
    0.03 + 0.3 * random() * random(), 40 + 250 * random() * random(), 30 * random(), %(each)s, 2 * %(each)s,
    ARRAY[error_km ^ 2, 0, 0, error_km ^ 2 / 2, 0, 4 * error_km ^ 2], 1.52 * error_km, 2 * error_km, error_km / 6,
    '[]', '{}'
FROM made;

INSERT INTO catalog_magnitude (id, event_id, origin_id, value, type, stations, manual, author)
SELECT magnitude, event, origin, round((0.5 + 0.6 * random() - log(1 - random()))::numeric, 2), 'ML', '[]', false,
    'simulated'
FROM made;

CREATE TEMPORARY TABLE read ON COMMIT DROP AS
SELECT nextval('catalog_pick_id_seq') AS pick, *
FROM (
    SELECT event, origin, time, depth_km, code, phase, speed_km_s, floor(3 * random())::int AS weight_code,
        111.2 * sqrt((site.latitude - made.latitude) ^ 2 + (site.longitude - made.longitude) ^ 2) AS distance_km,
        180 + atan2d(made.longitude - site.longitude, made.latitude - site.latitude) AS azimuth_deg,
        0.15 * (random() + random() + random() - 1.5) + (random() < 0.001)::int * 3 AS residual_s
    FROM made
    CROSS JOIN generate_series(1, %(each)s) AS step
    JOIN catalog_station AS site
        ON site.project_id = %(project)s AND code = 'S' || to_char((n + 3 * step) %% %(stations)s, 'FM00')
    CROSS JOIN (VALUES ('P', 6.0), ('S', 3.5)) AS waves (phase, speed_km_s)
    ORDER BY event
) AS paths;

INSERT INTO catalog_pick (id, event_id, network, station, location, channel, phase, time, uncertainty_s, weight_code,
    onset, polarity, automatic, essential, author)
SELECT pick, event, 'XX', code, '', 'HHZ', phase,
    time + (sqrt(distance_km ^ 2 + depth_km ^ 2) / speed_km_s + residual_s) * interval '1 s',
    0.05 * 2 ^ weight_code, weight_code, '', '', false, false, 'simulated'
FROM read;

INSERT INTO catalog_arrival (origin_id, pick_id, residual_s, weight, distance_km, azimuth_deg, takeoff_deg, note)
SELECT origin, pick, residual_s, (residual_s < 1)::int, distance_km, azimuth_deg, 90 + atan2d(depth_km, distance_km), ''
FROM read
"""


def fill(project: "Project", count: int) -> None:
    """Give an empty project a network, a model, and `count` located events with a magnitude and 20 picks each."""
    from catalog.edits.velocity import save_model
    from catalog.records import ModelRecord
    from locator.traveltime import LayeredModel

    with transaction.atomic(), connection.cursor() as cursor:
        model = save_model(project, None, ModelRecord(name="uniform", velocities=LayeredModel((0.0,), (6.0,), (3.5,))))
        run = project.runs.create(
            method="locate", settings={}, model=model, stations=[], software_version="", summary={}, left_out=[]
        )
        project.simulated = True
        project.save(update_fields=["simulated"])
        sizes = {"count": count, "stations": _STATIONS, "each": _STATIONS_AN_EVENT}
        cursor.execute(_STATEMENTS, {"project": project.pk, "run": run.pk} | sizes)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE catalog_event, catalog_origin, catalog_magnitude, catalog_pick, catalog_arrival")
