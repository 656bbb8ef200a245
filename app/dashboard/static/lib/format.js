// Numbers, times and names as people read them.

export const NONE = "–";

export function number(value, digits = 6) {
  if (value === null || value === undefined) return NONE;
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

export const count = (value) => value.toLocaleString("en-US");

export const percent = (share) => `${number(100 * share, 2)}%`;

export const shortId = (id) => id.slice(0, 8);

export const compact = (value) => value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds < 1) return `${number(1000 * seconds, 3)} ms`;
  if (seconds < 60) return `${number(seconds, 3)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function moment(text) {
  const date = new Date(text);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, today ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" });
}

export function jobTitle(job) {
  const kind = job.function ?? (job.external ? "External objective" : job.objectives > 1 ? "Trade-off" : "Formula");
  return job.name || `${kind}, ${counted(job.dimension, "variable")}`;
}

export const experimentTitle = (experiment) => experiment.name || `Experiment ${shortId(experiment.id)}`;
