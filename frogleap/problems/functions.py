"""The benchmark functions: Table 1 of the paper, and Rosenbrock's. Each has the minimum 0."""

from dataclasses import dataclass

from frogleap.common.names import simplified


@dataclass(frozen=True)
class Function:
    name: str
    formula: str
    bounds: tuple[float, float]
    optimum_coordinate: float = 0.0  # the minimum lies where every variable has this value
    aliases: tuple[str, ...] = ()
    noisy: bool = False  # a uniform number from [0, 1) is added to each value
    min_dimension: int = 1


# With y = 1 + (x + 1)/4, sin(pi y)^2 is written as sin(pi (y - 1))^2, which is exactly 0 at the optimum.
_PENALIZED = (
    "pi/n*(10*sin(pi*(x[0] + 1)/4)^2 + sum(((x[:-1] + 1)/4)^2*(1 + 10*sin(pi*(x[1:] + 1)/4)^2))"
    " + ((x[-1] + 1)/4)^2) + sum(100*max(abs(x) - 10, 0)^4)"
)
_ACKLEY = "(20 - 20*exp(-0.2*sqrt(mean(x^2)))) + (e - exp(mean(cos(2*pi*x))))"

FUNCTIONS = {
    function.name: function
    for function in (
        Function("sphere", "sum(x^2)", (-100, 100), aliases=("f1",)),
        Function("schwefel-2.22", "sum(abs(x)) + prod(abs(x))", (-10, 10), aliases=("f2",)),
        Function("schwefel-1.2", "sum(cumsum(x)^2)", (-100, 100), aliases=("f3",)),
        Function(
            "quartic-noise",
            "sum(arange(1, n + 1)*x^4)",
            (-1.28, 1.28),
            aliases=("f4", "quadric noise", "quartic with noise"),
            noisy=True,
        ),
        Function("rastrigin", "sum(x^2 - 10*cos(2*pi*x) + 10)", (-5.12, 5.12), aliases=("f5",)),
        Function("ackley", _ACKLEY, (-32, 32), aliases=("f6",)),
        Function("griewank", "sum(x^2)/4000 - prod(cos(x/sqrt(arange(1, n + 1)))) + 1", (-600, 600), aliases=("f7",)),
        Function("penalized-1", _PENALIZED, (-50, 50), optimum_coordinate=-1, aliases=("f8",)),
        Function(
            "rosenbrock",
            "sum(100*(x[1:] - x[:-1]^2)^2 + (1 - x[:-1])^2)",
            (-30, 30),
            optimum_coordinate=1,
            min_dimension=2,
        ),
    )
}
_BY_SIMPLIFIED_NAME = {
    simplified(name): function for function in FUNCTIONS.values() for name in (function.name, *function.aliases)
}


def find_function(name: str) -> Function | None:
    return _BY_SIMPLIFIED_NAME.get(simplified(name))
