"""A solution's numbers, one by one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any


def element_name(name: str, indices: Sequence[float]) -> str:
    return f"{name}[{','.join(f'{index:.15g}' for index in indices)}]" if indices else name


def elements(solution: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each number or choice, with its name."""

    def within(name: str, indices: tuple[int, ...], value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, list):
            for index, item in enumerate(value):
                yield from within(name, (*indices, index), item)
        else:
            yield element_name(name, indices), value

    for name, value in solution.items():
        yield from within(name, (), value)


def front_table(front: Mapping[str, Any]) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each point: its values, its variables, and whether it is proved and the balanced one."""
    points = front["points"]
    variables = [name for name, _ in elements(points[0]["solution"])] if points else []
    rows = [
        [*each["values"], *(value for _, value in elements(each["solution"])), each["proved"], k == front["balanced"]]
        for k, each in enumerate(points)
    ]
    return [*(each["name"] for each in front["objectives"]), *variables, "proved", "balanced"], rows
