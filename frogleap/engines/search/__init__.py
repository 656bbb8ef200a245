"""The engine that runs a blind algorithm in the compiled loop."""
