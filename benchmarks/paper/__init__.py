"""Reruns the paper's studies, and writes the tables and figures of docs/paper.md."""
