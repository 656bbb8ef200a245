"""Whether nodes and models are linear, however they are written."""

from collections.abc import Sequence

from frogleap.formula.graph import Node
from frogleap.problems.model import Model
from frogleap.structure.affine import Affine
from frogleap.structure.lifting import TooManyEntries, lift, lifted


def affine_form(model: Model, nodes: Sequence[Node]) -> Affine | None:
    """The nodes end to end are `form.matrix(model.dimension) @ x + form.offset`. None if bent, or too dense."""
    try:
        rows, _, _ = lift(model.dimension, nodes, share_sums=False)
    except TooManyEntries:
        return None
    return None if (rows.columns >= model.dimension).any() else rows


def is_linear(model: Model) -> bool:
    """Of the objective and the comparisons. The variables may be of any kind."""
    form = lifted(model)
    return form is not None and form.linear
