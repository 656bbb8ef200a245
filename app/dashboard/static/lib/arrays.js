// Nested lists and sparse matrices, as a spec holds them.

import { count } from "./format.js";

export function shapeOf(value) {
  if (Array.isArray(value)) return [value.length, ...shapeOf(value[0])];
  return value?.shape ?? [];
}

export const sizeOf = (shape) => shape.reduce((size, length) => size * length, 1);

export const shapeText = (shape) => shape.map(count).join(" × ");

/** The indices of the element at this position, counted row by row. */
export const indicesOf = (position, shape) =>
  shape.map((length, axis) => Math.floor(position / sizeOf(shape.slice(axis + 1))) % length);

export const upTo = (length) => Array.from({ length }, (_, index) => index);

export const rowsOf = (cells, width) => upTo(cells.length / width).map((k) => cells.slice(k * width, (k + 1) * width));

export const isSparse = (value) => value?.constructor === Object;

export function describe(value) {
  const shape = shapeOf(value);
  if (!shape.length) return String(value);
  return `${shapeText(shape)} ${isSparse(value) ? "sparse matrix" : "numbers"}`;
}

/** Whether two JSON values are equal. A field that is null counts as left out. */
export function isSame(a, b) {
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return (a ?? null) === (b ?? null);
  if (Array.isArray(a)) return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  return Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key]));
}
