// A logarithmic axis that also holds zero and negative values.
//
// Positive values lie above zero and negative ones mirror them below. The decades between zero and the smallest size
// that occurs are cut out, and a small gap stands for them.

import { number } from "../lib/format.js";

const MOST_TICKS = 8;
const STRIDES = [1, 2, 5, 10, 20, 50, 100, 200];
const LINEAR = { place: (value) => value, axis: { type: "linear" } };

const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** Returns `place`, which gives a value's position (null stays null), and the settings of Plotly's `axis`. */
export function scaleFor(allValues, logarithmic) {
  const values = allValues.filter(Number.isFinite);
  const decades = values.filter(Boolean).map((value) => Math.log10(Math.abs(value)));
  const signs = [...new Set(values.map((value) => Math.sign(value) + 0))];
  const [low, high] = [smallest(decades), largest(decades)];
  // Within one decade the two scales look alike, and a linear one has the better ticks.
  if (!logarithmic || !decades.length || (signs.length === 1 && high - low < 1)) return LINEAR;

  const [first, last] = [Math.floor(low), Math.ceil(high)];
  const sides = signs.filter(Boolean);
  const span = (last - first) * sides.length;
  const stride = STRIDES.find((each) => span / each <= MOST_TICKS);
  const gap = span <= 2 ? 0.3 : 0.7 * stride;
  const place = (value) => value && Math.sign(value) * (Math.log10(Math.abs(value)) - first + gap);

  const ticks = signs.length > 1 ? [0] : [];
  for (let decade = Math.ceil(first / stride) * stride; decade <= last; decade += stride) {
    const sizes = (span <= 2 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${decade}`));
    ticks.push(...sides.flatMap((side) => sizes.filter((size) => size && size < Infinity).map((size) => side * size)));
  }
  const axis = { type: "linear", tickmode: "array", tickvals: ticks.map(place), ticktext: ticks.map(tickText) };
  return { place, axis };
}

function tickText(value) {
  const [digit, exponent] = value.toExponential(0).split("e");
  return Math.abs(exponent) > 3 ? `${digit}e${Number(exponent)}` : number(value);
}
