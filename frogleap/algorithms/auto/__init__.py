"""`auto`: several solvers under one budget. See docs/solvers.md."""
