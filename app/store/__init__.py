"""All that is kept in SQL. A job's row is the truth; signals and Celery messages only say when to look at it."""
