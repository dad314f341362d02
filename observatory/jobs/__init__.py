"""Work done by Celery workers.

A job's whole state is in its Job row. A Celery message carries only the job's id, and may be delivered twice.
"""
