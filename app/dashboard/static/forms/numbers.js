// Numbers and lists as people type them. What could be read in two ways is refused, and never guessed.

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}([,\s_'’])\d{3}(\1\d{3})*(\.\d+)?$/;
const ONE_COMMA = /^[-+]?\d+,\d+$/;
const PADDED = /^0\d/;
const writesDecimalCommas = (1.5).toLocaleString().includes(",");

/** Thrown for a text that has two readings. The message says how to write either. */
export class Ambiguous extends Error {}

function eitherMark(text) {
  return new Ambiguous(`“${text}” could be ${text.replace(",", "")} or ${text.replace(",", ".")}. Write one of those.`);
}

/** What is no number is sent as it was typed, and the server says what is wrong with it. */
export function toNumber(text, { whole = false } = {}) {
  let plain = text.trim().replaceAll("−", "-");
  if (ONE_COMMA.test(plain) && !whole && (writesDecimalCommas || !GROUPED.test(plain))) {
    if (GROUPED.test(plain)) throw eitherMark(plain);
    throw new Ambiguous(`Write “${plain}” with a decimal point, as ${plain.replace(",", ".")}.`);
  }
  if (GROUPED.test(plain)) plain = plain.replace(/[,\s_'’]/g, "");
  return PLAIN.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text.trim();
}

/** With only bare commas or only spaces, the mark that parts the numbers may be one that groups their digits. */
function tightParts(text) {
  const parts = text.split(text.includes(",") ? "," : /\s+/).filter(Boolean);
  const isPadded = parts.some((part) => PADDED.test(part));
  if (isPadded && GROUPED.test(text)) return [text];
  if (!isPadded && !GROUPED.test(text)) return parts;
  throw new Ambiguous(
    `It is not clear where the numbers in “${text}” end. Part them by a comma and a space: 100, 200.`,
  );
}

export function toNumbers(text) {
  const separator = [/[;\t]/, /,\s/].find((each) => each.test(text));
  const parts = separator ? text.replace(/,$/, "").split(separator) : tightParts(text.trim());
  return parts.filter((part) => part.trim()).map((part) => toNumber(part));
}

/** A number, a list, or a matrix with a row on each line. */
export function toArray(text) {
  const lines = text.trim().split(/\s*\n\s*/);
  if (lines.length === 1 && GROUPED.test(lines[0]) && ONE_COMMA.test(lines[0])) return toNumber(lines[0]);
  if (lines.some((line) => ONE_COMMA.test(line))) return lines.map((line) => toNumber(line));
  const rows = lines.map((line) => toNumbers(line).map((cell) => (/^(na|null)$/i.test(cell) ? null : cell)));
  if (rows.length === 1) return rows[0].length === 1 ? rows[0][0] : rows[0];
  return rows.every((row) => row.length === 1) ? rows.flat() : rows;
}

export function arrayText(value) {
  if (!Array.isArray(value)) return String(value ?? "NA");
  return value.map(arrayText).join(Array.isArray(value[0]) ? "\n" : ", ");
}

/** Names, parted by commas, or by semicolons where they hold commas. */
export const toTexts = (text) =>
  text
    .split(text.includes(";") ? ";" : ",")
    .map((part) => part.trim())
    .filter(Boolean);

export const textsText = (texts) => texts.join(texts.some((text) => text.includes(",")) ? "; " : ", ");

/** A point, as a list or as in "a = 1, k = 0.2". */
export function toPoint(text) {
  if (!text.includes("=")) return toNumbers(text);
  const pairs = text.split(/[;,]\s*(?=[\p{L}_])/u).map((pair) => pair.split("="));
  return Object.fromEntries(pairs.map(([name, ...value]) => [name.trim(), toNumber(value.join("="))]));
}

export function pointText(point) {
  const parts = Array.isArray(point) ? point : Object.entries(point).map(([name, value]) => `${name} = ${value}`);
  return parts.join(", ");
}
