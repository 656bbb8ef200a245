"""What the service does for a job beside storing it."""
