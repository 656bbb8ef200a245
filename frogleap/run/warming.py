"""Has kernels ready before a run needs them."""

from collections.abc import Iterable

from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run.admission import read_spec
from frogleap.run.run import Run


def warm_up(names: Iterable[str] | None = None) -> None:
    """Compile or load the kernels of these algorithms, so that no run waits for them. By default, of all."""
    plain = {"expression": "x1", "bounds": [[0, 1]], "initial": [0], "budget": 2}
    specs = [{**plain, "algorithm": "search" if name == "auto" else name} for name in names or ALGORITHM_NAMES]
    if names is None:
        specs.append({**specs[0], "constraints": ["x1 == 0"]})
        both = [{"expression": "x1^3"}, {"expression": "-x1"}]
        specs.append({"objectives": both, "bounds": [[0, 1]] * 2, "constraints": ["x1 == x2"], "budget": 2})
    for spec in specs:
        Run(read_spec(spec)).advance()
