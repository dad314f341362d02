"""The Celery application. Tasks are sent by name, and observatory.worker defines them."""

import os

from celery import Celery
from django.conf import settings

os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
os.environ["CELERY_SKIP_CHECKS"] = "1"  # they would load every page and route, which takes seconds

RUN_JOB = "nido.run_job"
HELP_JOB = "nido.help_job"

app = Celery("nido")
app.conf.update(
    broker_url=settings.REDIS_URL.replace("unix://", "redis+socket://"),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_acks_late=True,
    task_publish_retry_policy={"max_retries": 1},
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_proc_alive_timeout=60,
)
