"""Claims jobs and runs them, under Celery or in local processes."""
