"""Formulas: text -> tree -> graph -> bytecode -> batch evaluator."""
