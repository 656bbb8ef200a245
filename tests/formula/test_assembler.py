"""Random graphs, long enough to be cut into chunks, against NumPy."""

import numpy as np
import pytest

from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import CHUNK
from frogleap.formula.graph import ELEMENTWISE, Graph, TooLarge
from frogleap.limits import Limits

LENGTHS = [1, 2, 7, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK, 200]
SELECTIONS = ["lookup", "sort", "argsort", "shop"]
EMPTY = {"sum": 0.0, "prod": 1.0, "min": np.nan, "max": np.nan}


def divisors(number):
    return [each for each in range(1, number + 1) if number % each == 0]


def grow(graph, values, random):
    """One more node, with its values at each point. Whole numbers keep sums exact in any order."""

    def pick(length=None):
        nodes = [node for node in values if length is None or node.length in (1, length)]
        return nodes[-1 - min(int(random.exponential(4)), len(nodes) - 1)]

    source = pick()
    kind = random.choice(["apply"] * 5 + ["constant", "slice", "gather", "join", "reduce", "cumsum", *SELECTIONS])
    rows, length = values[source], random.choice(LENGTHS)
    edges = np.sort([0, source.length, *random.integers(0, source.length + 1, random.choice([0, 0, 1, 6, CHUNK + 9]))])
    segments = np.split(rows, edges[1:-1], axis=1)
    if kind == "constant":
        numbers = random.integers(-3, 4, length).astype(float)
        return graph.constant(numbers), np.tile(numbers, (len(rows), 1))
    if kind in ("slice", "gather"):
        picks = np.arange(source.length)[random.integers(source.length) :: random.choice([1, 1, 2, -1])]
        picks = picks if kind == "slice" else random.integers(0, source.length, length)
        return graph.gather(source, picks), rows[:, picks]
    if kind == "join":
        other = pick()
        return graph.concatenate([source, other]), np.hstack([rows, values[other]])
    if kind == "cumsum":
        return graph.cumsum(source, edges), np.hstack([np.cumsum(part, axis=1) for part in segments])
    if kind == "lookup":
        index = pick()
        wanted = np.where((values[index] >= 0) & (values[index] < source.length), values[index], -1).astype(int)
        table = np.column_stack([rows, np.full(len(rows), np.nan)])
        return graph.lookup(source, index), np.take_along_axis(table, wanted, axis=1)
    if kind in ("sort", "argsort"):
        parts = [getattr(np, kind)(part, axis=1, kind="stable") for part in segments]
        return getattr(graph, kind)(source, edges), np.hstack(parts).astype(float)
    if kind == "shop":
        machines = random.choice(divisors(source.length))
        jobs = random.choice(divisors(source.length // machines))
        times = np.pad(rows.reshape(len(rows), -1, jobs, machines), [(0, 0), (0, 0), (1, 0), (1, 0)])
        for job, machine in np.ndindex(jobs, machines):
            times[..., job + 1, machine + 1] += np.maximum(times[..., job, machine + 1], times[..., job + 1, machine])
        return graph.completion_times(source, int(jobs), int(machines)), times[..., 1:, 1:].reshape(rows.shape)
    if kind == "reduce":
        name = random.choice(["sum", "sum", "min", "max", "prod"])
        if name == "prod":
            source, segments = graph.apply("sign", source), [np.sign(part) for part in segments]
        parts = [getattr(np, name)(p, axis=1) if p.size else np.full(len(rows), EMPTY[name]) for p in segments]
        return graph.reduce(name, source, edges), np.column_stack(parts)
    name = random.choice(["add", "subtract", "multiply"] * 3 + ["maximum", "less", "where", "negative", "abs"])
    reference = ELEMENTWISE[name].reference
    operands = [source, *(pick(source.length) for _ in range(getattr(reference, "nin", 3) - 1))]
    operands = [operands[index] for index in random.permutation(len(operands))]
    return graph.apply(name, *operands), reference(*(values[node] for node in operands)).astype(float)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_graph_gives_what_numpy_gives(seed):
    random = np.random.default_rng(seed)
    for _ in range(40):
        graph = Graph(int(random.choice(LENGTHS)))
        points = random.integers(-4, 5, (11, graph.variables.length)).astype(float)
        values = {graph.variables: points}
        for _ in range(40):
            node, rows = grow(graph, values, random)
            if node.length < 1000 and not (np.abs(rows) > 1e6).any():
                values[node] = rows
        outputs = [list(values)[index] for index in (-1, -2, random.integers(len(values)))]
        expected = np.hstack([values[node] for node in outputs])
        np.testing.assert_array_equal(run_program(assemble(graph, outputs), points), expected)


def squared_error(graph, count):
    model = graph.apply("multiply", graph.variables, graph.constant(np.arange(count)))
    return graph.apply("power", graph.apply("subtract", model, graph.constant(np.ones(count))), graph.constant(2))


def test_working_memory_does_not_grow_with_the_data():
    def working_bytes(count):
        graph = Graph(1)
        return assemble(graph, [graph.reduce("sum", squared_error(graph, count))]).memory.nbytes

    assert working_bytes(500_000) == working_bytes(1000)


def test_a_constant_table_is_stored_once_for_all_lanes():
    graph = Graph(2)
    table = graph.constant(np.arange(100_000.0) * 2)
    program = assemble(graph, [graph.lookup(table, graph.element(graph.variables, k)) for k in (0, 1)])
    assert len(program.constants) == 100_000 and program.memory.nbytes < 1000
    points = np.array([[0, 99_999], [-1, 100_000], [2.5, np.nan], [np.inf, -0.0]])
    np.testing.assert_array_equal(run_program(program, points), [[0, 199_998], *[[np.nan] * 2] * 2, [np.nan, 0]])


def test_a_vector_that_must_be_held_whole_counts_toward_the_memory_limit():
    graph = Graph(1, Limits(max_memory_bytes=10_000_000))
    errors = squared_error(graph, 200_000)
    assemble(graph, [graph.reduce("sum", errors)])
    with pytest.raises(TooLarge, match="max_memory_bytes"):
        assemble(graph, [graph.reduce("sum", graph.cumsum(errors))])


def test_equal_subexpressions_and_constants_cost_no_instructions():
    graph = Graph(3)

    def term():
        return graph.apply("multiply", graph.apply("cos", graph.constant(0)), graph.apply("sin", graph.variables))

    assert term() is term()
    assert len(assemble(graph, [term(), term()]).code) == 2


@pytest.mark.parametrize("length", [1, 5, 2 * CHUNK + 3])
@pytest.mark.parametrize(
    "formula",
    [
        lambda apply, a, b, c: apply("add", a, apply("multiply", b, c)),
        lambda apply, a, b, c: apply("add", apply("multiply", b, c), a),
        lambda apply, a, b, c: apply("subtract", a, apply("multiply", b, c)),
        lambda apply, a, b, c: apply("subtract", apply("multiply", b, c), a),
        lambda apply, a, b, c: apply("multiply", *[apply("subtract", a, b)] * 2),
    ],
)
def test_a_fused_pair_is_one_instruction_that_rounds_twice(formula, length):
    graph, points = Graph(3 * length), np.random.default_rng(0).normal(size=(50, 3 * length))
    thirds = np.split(np.arange(3 * length), 3)
    program = assemble(graph, [formula(graph.apply, *(graph.gather(graph.variables, third) for third in thirds))])
    expected = formula(lambda name, a, b: ELEMENTWISE[name].reference(a, b), *np.split(points, 3, axis=1))
    np.testing.assert_array_equal(run_program(program, points), expected)
    assert len(program.code) == 1 + (length > CHUNK)
