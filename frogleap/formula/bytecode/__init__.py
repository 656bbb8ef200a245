"""Graph -> bytecode, and the interpreter that runs it."""
