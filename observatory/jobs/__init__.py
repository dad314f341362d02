"""Work done by Celery workers. The Job row is the truth; a message carries only its id, and may come twice."""
