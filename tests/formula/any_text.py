"""What must hold for any text at all. The property tests and the fuzzer share it."""

import numpy as np

from frogleap.errors import SpecError
from frogleap.formula.syntax.headings import find_heading
from frogleap.limits import Limits
from tests.formula.reference import graph_value
from tests.formula.trying import problem_of

SMALL = Limits(max_work=200_000, max_memory_bytes=2**24)
# A reading shows the order of operations with brackets of its own, so it may be deeper than its formula.
FOR_READINGS = SMALL.model_copy(update={"max_nesting": 3 * SMALL.max_nesting})
POINT = [0.5, -1.25, 3.0]
_WORDS = (
    "x x x1 x2 x0 x[ x[i] x[: n i j w t d e pi 0 1 2 3 -1 0.5 1e308 inf nan + - * / // % ^ ** @ ( ) ) ) [ ] ] { } , , "
    ": < <= == != >= = | ‖ ² ⁻¹ ₁ √ π · − ½ . \n # np. f(x)= sum( prod( min( max( mean( norm( dot( cumsum( diff( "
    "roll( std( arange( range( zip( enumerate( len( where( round( log( sin( all( any( .sum() ~for~i~in~range( "
    "~for~j~in~ ~for~i,j~in~ ~if~ ~else~ ~and~ ~or~ ~not~ ~ "
    r"\frac{ }{ \sum_{i=1}^{n} ∏ᵢ₌₁ⁿ x_i x_{ xᵢ₊₁ _2 ∞ ⌊ ⌋ \left( \right) \sqrt \mathrm{ $ @(x) log1p( linspace( IF( "
    "M M S k M[ S[ .T ,axis=0) ,axis=1) ,keepdims=True) None ... sort( median( reshape( diag( concatenate([ ones(( "
    "completion_times( outer( .shape"
)
WORDS = [word.replace("~", " ") for word in _WORDS.split(" ")]
ROLES = ("expression", "constraints[0]", "definitions.d")


def check_text(text, role):
    """Returns whether the text was accepted. If so, its reading gives the same value; if not, the refusal is clear."""
    try:
        model = _problem(text, role)
    except SpecError as refusal:
        error = refusal.errors[0]
        assert 10 < len(error.message.encode()) < 1_000
        if error.column is not None and error.field == role:
            assert 1 <= error.column <= len(text.split("\n")[error.line - 1]) + 1
        return False
    found = model.evaluate([POINT])
    graph_value(model.objective, POINT)  # fails on an index out of range, which compiled code would not notice
    for constraint in model.constraints:
        for comparison in constraint.comparisons:
            graph_value(comparison.residual, POINT)
    readings = {"expression": model, "constraints[0]": model.constraints[0], "definitions.d": model.definitions[0]}
    if not find_heading(text):  # a heading can bring names of its own
        again = _problem(readings[role].reading, role, FOR_READINGS).evaluate([POINT])
        np.testing.assert_array_equal(again.values, found.values)
        np.testing.assert_array_equal(again.violations, found.violations)
    return True


def _problem(text, role, limits=SMALL):
    texts = {"expression": "sum(d)", "constraints[0]": "x <= 1", "definitions.d": "2*x"} | {role: text}
    expression, constraint, definition = texts.values()
    sparse = {"shape": [3, 3], "rows": [2, 0], "columns": [1, 1], "values": [4, 5]}
    data = {"w": [1, 2, 3], "t": [0, 2], "M": [[1, 0, 2], [0, 1, 1]], "S": sparse}
    return problem_of(
        expression, 3, limits, constraints=[constraint], definitions={"d": definition, "k": "floor(x1)"}, data=data
    )
