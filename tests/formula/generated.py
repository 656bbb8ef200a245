"""Random formulas in the notation that Python and the formula language share."""

import random

# Kept inside their domains and away from steep parts, so that last-bit differences stay small.
_OF_ONE = [
    "-({})",
    "sin({})",
    "cos({})",
    "tanh({})",
    "atan({})",
    "abs({})",
    "exp(sin({}))",
    "sinh(cos({}))",
    "cosh(atan({}))",
    "tan(cos({}))",
    "asin(sin({})/2)",
    "acos(cos({})/2)",
    "sqrt(1 + abs({}))",
    "log(2 + sin({}))",
    "log10(1 + abs({}))",
    "log2(1 + abs({}))",
    "sin({})**2",
    "cos({})**3",
    "(2 + cos({}))**-5",
    "(2 + cos({}))**1.7",
]
_OF_TWO = [
    "({} + {})",
    "({} - {})",
    "({})*sin({})",
    "({})/(2 + cos({}))",
    "min({}, {})",
    "max({}, {})",
    "(2 + sin({}))**cos({})",
    "atan2({}, 1 + abs({}))",
    "where(x[0] > 0, {}, {})",
]
_STEPS = ["floor(3*x)", "ceil(x)", "round(2*x)", "sign(x)", "(x % 0.7)", "where(x <= w, x, 1)"]


class Formulas:
    """For x and data w of one length n, at least 3."""

    def __init__(self, seed, loops=True):
        self.random = random.Random(seed)
        self.loops = loops

    def _combined(self, depth, first, second):
        if self.random.random() < 0.4:
            return self.random.choice(_OF_ONE).format(first(depth - 1))
        operands = [first(depth - 1), second(depth - 1)]
        self.random.shuffle(operands)
        return self.random.choice(_OF_TWO).format(*operands)

    def number(self, depth=4, indices=()):
        pick = self.random.choice
        if depth <= 0:
            index = pick([*indices, *indices, "0", "-1", "n - 2"])
            return pick([f"x[{index}]", f"x[{index}]", f"w[{index}]", f"({index})/n", "0.75", "pi"])
        roll = self.random.random()
        if roll < 0.3:
            return f"{pick(['sum', 'mean', 'min', 'max', 'norm'])}({self.vector(depth - 1, indices)})"
        if roll < 0.35:
            return f"prod(1 + sin({self.vector(depth - 1, indices)})/n)"
        if roll < 0.55 and self.loops and len(indices) < 3:
            return self._loop(depth, indices)

        def part(depth):
            return self.number(depth, indices)

        return self._combined(depth, part, part)

    def _loop(self, depth, indices):
        pick = self.random.choice
        name, outer = "ijk"[len(indices)], pick([*indices, "1"])
        source = pick(["range(n)", f"range({outer} + 1)", f"range({outer}, n)", "range(n - 1, -1, -2)"])
        inner = (*indices, name)
        if self.random.random() < 0.25:
            body = self.vector(depth - 1, inner, cut="[:]")
            return f"norm({pick(['sum', 'max', 'mean'])}({body} for {name} in {source}))"
        body = self.number(depth - 1, inner)
        if self.random.random() < 0.3:
            return f"sum({body} for {name} in {source} if {pick([f'{name} != {outer}', f'x[{name}] > 0'])})"
        return f"{pick(['sum', 'mean', 'min', 'max'])}({body} for {name} in {source})"

    def vector(self, depth, indices, cut=None):
        pick = self.random.choice
        cut = cut or pick(
            ["[:]", "[1:]", "[::2]", "[::-1]", *(f"[{i}:]" for i in indices), *(f"[{i}::-2]" for i in indices)]
        )
        if depth <= 0:
            return (
                pick(["x", "x", "w", "x[::-1]", "(arange(n)/n)", "roll(x, 2)", "x[arange(n)**2 % n]", pick(_STEPS)])
                + cut
            )
        if self.random.random() < 0.15:
            return f"(cumsum({self.vector(depth - 1, indices, cut)})/n)"

        def part(depth):
            return self.vector(depth, indices, cut)

        return self._combined(depth, part, pick([part, lambda depth: self.number(depth, indices)]))
