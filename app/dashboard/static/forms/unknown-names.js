// Offers to declare the names that a formula uses and nothing defines.

import { post } from "../lib/api.js";
import { h } from "../lib/dom.js";

const MOST_OFFERED = 12;
const STAND_IN = "no_variable_yet";

export const NO_VARIABLES = { field: "expression", message: "No variable is declared yet." };

const unknownName = (error) => error.message?.match(/unknown name `([\p{L}\p{N}_]+)`/u)?.[1];

/** Undeclared, `x` is all the variables and `n` their count, so neither is ever unknown. Alone, each is likely a name. */
function plainBuiltIns({ expression, objectives = [], constraints = [], definitions = {}, variables = [], data = {} }) {
  const text = [
    expression,
    ...objectives.map((each) => each.expression),
    ...constraints,
    ...Object.values(definitions),
  ].join("\n");
  if (/\bx\s*\[|\brange\(/.test(text) || (variables.length && /\b(sum|dot|norm|prod|mean)\(/.test(text))) return [];
  const words = text.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? [];
  const declared = [...variables.map(({ name }) => name), ...Object.keys({ ...definitions, ...data })];
  return ["x", "n"].filter((name) => words.includes(name) && !declared.includes(name));
}

/** The server names one at a time, so each is declared on trial to hear of the next. */
async function allUnknown(fields, signal) {
  const names = plainBuiltIns(fields);
  while (names.length < MOST_OFFERED) {
    const variables = [...(fields.variables ?? []), ...[...names, STAND_IN].map((name) => ({ name }))];
    const refusal = await post("evaluate", { ...fields, variables }, { signal }).catch((error) => error);
    const next = refusal.errors?.map(unknownName).find(Boolean);
    if (!next || names.includes(next)) break;
    names.push(next);
  }
  return names;
}

/** The refusal's complaints. One about an unknown name gets a button that declares it. */
export async function withOffer({ errors, message }, problem, signal) {
  const complaint = errors?.find((error) => error === NO_VARIABLES || unknownName(error));
  const names = complaint && problem.takesNames() ? await allUnknown(problem.read(), signal) : [];
  if (!names.length) return { errors, message };
  const label = `Add ${names.join(", ")} as ${names.length > 1 ? "variables" : "a variable"}`;
  const remedy = h("button.small", { type: "button", onclick: () => problem.declare(names) }, label);
  return { errors: errors.map((error) => (error === complaint ? { ...error, remedy } : error)) };
}
