"""What every route needs of HTTP: bodies, errors, work off the event loop, and metrics."""
