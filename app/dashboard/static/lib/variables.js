// A spec's variables in one shape, however they were given.

import { indicesOf, sizeOf } from "./arrays.js";

/** The declared variables of a job with a best point. Each also has its `shape`, `size`, and `start` in the point. */
export function declaredIn({ spec, best }) {
  const numbered = (name, index) => {
    const [lower, upper] = (Array.isArray(spec.bounds?.[0]) ? spec.bounds[index] : spec.bounds) ?? [];
    return { name, lower, upper };
  };
  let end = 0;
  return (spec.variables ?? Object.keys(best.variables).map(numbered)).map((variable) => {
    const shape = variable.shape ?? [];
    const start = end;
    end += sizeOf(shape);
    return { ...variable, shape, start, size: end - start, ownNames: spec.names?.[variable.name] };
  });
}

export const labelOf = ({ labels }, axis, index) => labels?.[axis]?.[index] ?? String(index);

/** What to call an element of a declared variable: by a model file's name, by its labels, or by its indices. */
export function elementName(variable, element) {
  const { name, shape, ownNames, type } = variable;
  if (ownNames) return ownNames[element];
  if (!shape.length) return name;
  if (type === "permutation") return `${name}[${element}]`; // its labels name the items, not the places
  return `${name}[${indicesOf(element, shape)
    .map((index, axis) => labelOf(variable, axis, index))
    .join(", ")}]`;
}

/** Gives the name of any position in a point. */
export function namer(variables) {
  const owners = variables.flatMap((variable) => Array(variable.size).fill(variable));
  return (position) => elementName(owners[position], position - owners[position].start);
}

/** A variable with no shape, with `lower` and `upper` as numbers, infinite where they are open. */
export function withRange(variable) {
  const [lower, upper] = [variable.lower ?? -Infinity, variable.upper ?? Infinity];
  if (variable.values) {
    const values = variable.values.toSorted((a, b) => a - b);
    return { ...variable, values, lower: values[0], upper: values.at(-1) };
  }
  if (variable.type === "binary") return { ...variable, lower: Math.max(lower, 0), upper: Math.min(upper, 1), step: 1 };
  if (variable.type !== "integer") return { ...variable, lower, upper };
  return { ...variable, lower: Math.ceil(lower), upper: Math.floor(upper), step: variable.step ?? 1 };
}

/** A finite range to plot. An open side ends as far from `centre` as that is from 0. */
export function closedAround(variable, centre) {
  const { lower, upper, step, scale } = variable;
  const reach = step ? step * Math.max(Math.ceil(Math.abs(centre) / step), 5) : Math.abs(centre) || 1;
  const ends = scale === "log" ? [centre / 100, centre * 100] : [centre - reach, centre + reach];
  return {
    ...variable,
    lower: Number.isFinite(lower) ? lower : ends[0],
    upper: Number.isFinite(upper) ? upper : ends[1],
  };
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
