"""Kinks, jumps and look-ups as linear rows, with binaries where the model pushes against their curvature.

Every point of the model meets these rows, so a bound on the rewritten problem is a bound on the model.
"""

from collections.abc import Callable

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.problems.domains import Domains
from frogleap.structure.affine import Affine
from frogleap.structure.draft import Draft, Edge, Untranslatable
from frogleap.structure.intervals import COMPARISONS
from frogleap.structure.lattice import common_grain
from frogleap.structure.lifting import Terms
from frogleap.structure.pressure import Pressure


def encode_domains(draft: Draft, domains: Domains) -> None:
    """Listed values, and permutations."""
    if domains.listed:
        draft.operation = "values"
        positions, values = np.array(list(domains.listed)), np.concatenate(list(domains.listed.values()))
        owners = np.repeat(np.arange(len(positions)), [len(each) for each in domains.listed.values()])
        chosen = draft.one_of(owners, len(positions))
        draft.equate((chosen * values).summed(owners, len(positions)) - Affine.of_columns(positions))
        draft.grain[positions], draft.base[positions] = common_grain(owners, values, len(positions)), 0
    for order in domains.permutations:
        draft.operation = "permutation"
        _, places, chosen = draft.indicators(Affine.of_columns(np.array(order)), len(order))
        draft.equate(chosen.summed(places, len(order)) - 1.0)


def note_grain(draft: Draft, terms: Terms) -> None:
    """What each term is always a multiple of."""
    operation, count = terms.operation, len(terms)
    if operation in (*COMPARISONS, "sign", "floor", "ceil", "round"):
        draft.grain[terms.columns] = 1
    elif operation == "multiply":
        draft.grain[terms.columns] = draft.multiple(terms.operands[0]) * draft.multiple(terms.operands[1])
    elif operation == "power":
        base, exponent = terms.operands
        natural = exponent.constant & (exponent.offset > 0) & (exponent.offset % 1 == 0)
        draft.grain[terms.columns] = np.where(natural, draft.multiple(base) ** exponent.offset, np.nan)
    elif operation in ("lookup", "cumsum"):
        looked_up = draft.multiple(terms.operands[-1])
        draft.grain[terms.columns] = common_grain(np.zeros(len(looked_up), np.int64), looked_up, 1)
    elif operation in ("sum", "abs", "min", "max", "where", "mod"):
        multiples = [draft.multiple(operand) for operand in terms.operands[operation == "where" :]]
        owners = np.tile(terms.owners, len(multiples))
        draft.grain[terms.columns] = common_grain(owners, np.concatenate(multiples), count)


def rewritable(draft: Draft, terms: Terms, pressure: Pressure, curves_welcome: bool) -> Flags:
    """A solver of curves does better with its own treatment of products, and of `abs` where that needs a binary."""
    match terms.operation:
        case "multiply" if not curves_welcome:
            return draft.two_valued(terms.operands[0]) | draft.two_valued(terms.operands[1])
        case "abs" if curves_welcome:
            return ~pressure.up[terms.columns]
        case "mod" | "divide":
            low, high = draft.span(terms.operands[1])
            return (low == high) & (low != 0)  # type: ignore[no-any-return]
        case "power" if not curves_welcome:
            base, exponent = terms.operands
            ends = [terms.of(end, exponent.offset) for end in draft.span(base)]
            return draft.two_valued(base) & exponent.constant & np.isfinite(ends).all(axis=0)
    return np.full(len(terms), terms.operation in _REWRITES and terms.operation not in ("multiply", "power"))


def rewrite(draft: Draft, terms: Terms, pressure: Pressure) -> None:
    own = Pressure(*(flags[terms.columns] for flags in pressure))
    _REWRITES[terms.operation](draft, terms, Affine.of_columns(terms.columns), own)


def _sum(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    draft.equate(result - terms.operands[0])


def _cumsum(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    goes_on = np.diff(terms.owners, prepend=-1) == 0
    draft.equate(result - terms.operands[0] - Affine.of_columns(np.roll(terms.columns, 1)) * goes_on.astype(float))


def _largest(draft: Draft, result: Affine, candidates: Affine, owners: Integers, down: Flags, up: Flags) -> None:
    excess = candidates - result[owners]
    draft.require(excess[down[owners]])
    # One that can never pass another's least value need not be chosen, unless it is that other.
    low, high = draft.span(candidates)
    floor = np.full(len(result), -np.inf)
    np.maximum.at(floor, owners, low)
    rivals = up[owners] & ((high > floor[owners]) | (low == floor[owners]))
    alone = np.bincount(owners[rivals], minlength=len(result))[owners] == 1
    draft.require(-excess[rivals & alone])
    contested, places = np.unique(owners[rivals & ~alone], return_inverse=True)
    draft.imply(1.0 - draft.one_of(places, len(contested)), -excess[rivals & ~alone])


def _extreme(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    if terms.operation == "max":
        _largest(draft, result, terms.operands[0], terms.owners, pressure.down, pressure.up)
    else:
        _largest(draft, -result, -terms.operands[0], terms.owners, pressure.up, pressure.down)


def _abs(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    both = Affine.stacked([terms.operands[0], -terms.operands[0]])
    _largest(draft, result, both, np.tile(terms.owners, 2), pressure.down, pressure.up)


def _order(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    draft.step[terms.columns] = 1
    difference, down, up = terms.operands[0] - terms.operands[1], pressure.down, pressure.up
    holds, fails = (Edge.OPEN, Edge.SHARP) if terms.operation == "less" else (Edge.SHARP, Edge.OPEN)
    draft.imply(1.0 - result[up], difference[up], holds)
    draft.imply(result[down], -difference[down], fails)


def _sides(draft: Draft, rows: Affine) -> tuple[Affine, Affine]:
    """Binaries for being below 0, and above."""
    below, above = draft.binaries(len(rows)), draft.binaries(len(rows))
    draft.require(below + above - 1.0)
    for flag, side in ((below, rows), (above, -rows)):
        draft.imply(1.0 - flag, side, Edge.OPEN)
        draft.imply(flag, draft.stepped(-side, Edge.SHARP)[0])
    return below, above


def _equality(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    below, above = _sides(draft, terms.operands[0] - terms.operands[1])
    draft.equate(result - (1.0 - below - above if terms.operation == "equal" else below + above))


def _sign(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    below, above = _sides(draft, terms.operands[0])
    draft.equate(result - above + below)


def _select(draft: Draft, result: Affine, flag: Affine, chosen: Affine, other: Affine, pressure: Pressure) -> None:
    """The result is `chosen` where the flag is 1, and `other` where it is 0."""
    change = chosen - other
    fixed = change.constant
    draft.equate((result - other - flag * change.offset)[fixed])
    for sign, pushed in ((1.0, pressure.down & ~fixed), (-1.0, pressure.up & ~fixed)):
        # result >= other + flag * change, by McCormick's two planes. Both need the range of the change.
        rise, gain, on = ((result - other) * sign)[pushed], (change * sign)[pushed], flag[pushed]
        low, high = draft.span(gain)
        tight = np.maximum(-low, high) <= 1e6
        draft.require(on[tight] * low[tight] - rise[tight])
        draft.require(gain[tight] - (1.0 - on[tight]) * high[tight] - rise[tight])
        draft.imply(1.0 - on[~tight], (gain - rise)[~tight])
        draft.imply(on[~tight], -rise[~tight])


def _where(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    condition, chosen, other = terms.operands
    low, high = draft.span(condition)
    plain = (low >= 0) & (high <= 1) & (draft.multiple(condition) % 1 == 0)
    below, above = _sides(draft, condition[~plain])
    flag = Affine.stacked([condition[plain], below + above])[np.argsort(np.argsort(~plain, kind="stable"))]
    never, always = np.isnan(chosen.offset), np.isnan(other.offset)  # a branch that is undefined cannot be taken
    draft.require(Affine.stacked([flag[never], 1.0 - flag[always]]))
    chosen, other = (
        _replaced(branch, np.where(np.isnan(branch.offset), 0, branch.offset)) for branch in (chosen, other)
    )
    _select(draft, result, flag, chosen, other, pressure)


def _replaced(rows: Affine, offset: Floats) -> Affine:
    return Affine(rows.rows, rows.columns, rows.values, offset)


def _as_flag(draft: Draft, rows: Affine) -> tuple[Affine, Floats, Floats]:
    """Of rows that take two values: whether each takes its higher one, and both values."""
    low, high = draft.span(rows)
    return (rows - low) * np.where(high > low, 1 / (high - low), 0), low, high


def _product(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    first, second = terms.operands
    own, switches = np.arange(len(terms)), draft.two_valued(first)
    low, high = draft.span(second)
    shift = len(terms) * (~switches | (low == high))
    both = Affine.stacked([first, second])
    flag, low, high = _as_flag(draft, both[own + shift])
    factor = both[own + len(terms) - shift]
    _select(draft, result, flag, factor * high, factor * low, pressure)


def _power(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    flag, *ends = _as_flag(draft, terms.operands[0])
    low, high = (terms.of(end, terms.operands[1].offset) for end in ends)
    draft.equate(result - low - flag * (high - low))


def _quotient(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    draft.equate(result * draft.span(terms.operands[1])[0] - terms.operands[0])


def _floor_of(draft: Draft, whole: Affine, rows: Affine) -> None:
    draft.require(*draft.stepped(whole - rows, Edge.SHARP))
    draft.require(*draft.stepped(rows - whole - 1.0, Edge.OPEN))


def _rounding(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    draft.step[terms.columns] = 1
    rows = terms.operands[0]
    if terms.operation == "round":  # a half goes to the even neighbour, so an odd result is strictly nearest
        odd = draft.binaries(len(terms))
        low, high = draft.span(result)
        draft.equate(result - odd - 2.0 * draft.columns(np.floor(low / 2), np.ceil(high / 2), whole=True))
        for side in (rows - result - 0.5, result - rows - 0.5):
            even, edges = draft.stepped(side, Edge.SHARP)
            spare = draft.stepped(side, Edge.OPEN)[0].offset - even.offset
            draft.require(even + odd * spare, np.where(edges == Edge.SOFT, Edge.SOFT, Edge.OPEN))
    else:
        sign = 1.0 if terms.operation == "floor" else -1.0
        _floor_of(draft, result * sign, rows * sign)


def _mod(draft: Draft, terms: Terms, result: Affine, _: Pressure) -> None:
    divisor = draft.span(terms.operands[1])[0]
    quotient = terms.operands[0] * (1 / divisor)
    low, high = draft.span(quotient)
    whole = draft.columns(np.floor(low) - 1, np.ceil(high), whole=True)
    _floor_of(draft, whole, quotient)
    draft.equate(result - terms.operands[0] + whole * divisor)


def _lookup(draft: Draft, terms: Terms, result: Affine, pressure: Pressure) -> None:
    index, table = terms.operands
    owners, places, chosen = draft.indicators(index, len(table))
    gaps = np.isnan(table.offset[places])
    low, high = draft.span(index)
    may_miss = (low < 0) | (high > len(table) - 1) | (draft.multiple(index) % 1 != 0)
    if (pressure.guarded & may_miss).any() or pressure.guarded[owners[gaps]].any():
        raise Untranslatable("an index under a condition may fall outside its table")
    draft.require(chosen[gaps])
    owners, chosen, entries = owners[~gaps], chosen[~gaps], table[places[~gaps]]
    if entries.constant.all():
        draft.equate(result - (chosen * entries.offset).summed(owners, len(terms)))
        return
    for sign, pushed in ((1.0, pressure.down[owners]), (-1.0, pressure.up[owners])):
        draft.imply(1.0 - chosen[pushed], ((entries - result[owners]) * sign)[pushed])


_REWRITES: dict[str, Callable[[Draft, Terms, Affine, Pressure], None]] = {
    "sum": _sum,
    "cumsum": _cumsum,
    "abs": _abs,
    "min": _extreme,
    "max": _extreme,
    "less": _order,
    "less_equal": _order,
    "equal": _equality,
    "not_equal": _equality,
    "sign": _sign,
    "where": _where,
    "multiply": _product,
    "power": _power,
    "divide": _quotient,
    "floor": _rounding,
    "ceil": _rounding,
    "round": _rounding,
    "mod": _mod,
    "lookup": _lookup,
}
