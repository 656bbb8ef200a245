"""The service: HTTP routes, the SQL store, the dashboard and the command line."""
