// A spec's variables in one shape, however they were given.

/** For a spec as the server echoes it: [{ name, lower, upper, step, scale, values }]. */
export function variablesOf(spec, names) {
  return names.map((name, index) => {
    if (spec.variables) return withRange(spec.variables[index]);
    const [lower, upper] = Array.isArray(spec.bounds[0]) ? spec.bounds[index] : spec.bounds;
    return { name, lower, upper };
  });
}

function withRange(variable) {
  if (variable.values) {
    const values = variable.values.toSorted((a, b) => a - b);
    return { ...variable, values, lower: values[0], upper: values.at(-1) };
  }
  if (variable.type !== "integer") return variable;
  return { ...variable, lower: Math.ceil(variable.lower), upper: Math.floor(variable.upper), step: variable.step ?? 1 };
}

/** Where a value lies in the variable's range, from 0 to 1. */
export function shareOf({ lower, upper, scale }, value) {
  const warp = scale === "log" ? Math.log : Number;
  return lower === upper ? 0.5 : (warp(value) - warp(lower)) / (warp(upper) - warp(lower));
}

function valueAt({ lower, upper, scale, step }, share) {
  const value = scale === "log" ? lower ** (1 - share) * upper ** share : lower + share * (upper - lower);
  if (!step) return value;
  return lower + step * Math.min(Math.round((value - lower) / step), Math.floor((upper - lower) / step + 1e-9));
}

/** About `size` allowed values in order, over `1 / zoom` of the range around `centre`. */
export function valuesAround(variable, centre, zoom, size) {
  if (variable.values) {
    const { values } = variable;
    const byPosition = { lower: 0, upper: values.length - 1, step: 1 };
    return valuesAround(byPosition, values.indexOf(centre), zoom, size).map((position) => values[position]);
  }
  const { lower, upper, step } = variable;
  const first = Math.min(Math.max(shareOf(variable, centre) - 0.5 / zoom, 0), 1 - 1 / zoom);
  const grid = Array.from({ length: size }, (_, index) => valueAt(variable, first + index / (size - 1) / zoom));
  const neighbours = step ? [centre - step, centre, centre + step].filter((v) => lower <= v && v <= upper) : [];
  return [...new Set([...grid, ...neighbours].map((value) => Number(value.toPrecision(15))))].sort((a, b) => a - b);
}
