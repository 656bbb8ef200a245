// The top of a job's page: the verdict, the variables, the warnings, and what to do next.

import { actionButton } from "../lib/actions.js";
import { start } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { card, linkButton, warning } from "../lib/widgets.js";
import { diagnosisView } from "./constraints.js";
import { solutionView } from "./solution.js";
import { estimateView, verdictView } from "./verdict.js";

const PROOF_SECONDS = 60;

function nextSteps({ id, verdict, finished_at, algorithm }, spec, messages) {
  if (!finished_at || spec.external) return null;
  if (["infeasible", "unbounded"].includes(verdict))
    return linkButton(`#/?continue=${id}`, "Change the problem", "plain");
  const isOpen = ["feasible", "locally_optimal", "no_feasible_point"].includes(verdict);
  const hasOrdering = spec.variables?.some(({ type }) => type === "permutation");
  if (!isOpen || !spec.expression || spec.prove || hasOrdering || algorithm !== "auto") return null;
  const changes = { prove: true, time_limit: PROOF_SECONDS, budget: null, stop_early: null, target: null };
  const prove = () => start("jobs", changes, `jobs/${id}/continue`);
  return actionButton("Try for a proof", prove, messages, { title: "A new job of at most a minute, from this point" });
}

export function answerCard({ spec }, messages) {
  const [verdict, diagnosis, values] = [h("div", { role: "status" }), h("div.diagnosis"), h("div")];
  const [warnings, steps, tools] = [h("div.stack"), h("div.actions"), h("div")];
  const aboutPoint = h("div");
  let solution = null;
  return {
    element: card("Answer", { tools, kind: "leading" }, verdict, diagnosis, aboutPoint, values, warnings, steps),
    /** `job` may be a progress event. */
    showProgress(job) {
      refill(verdict, verdictView(job, spec));
      refill(
        warnings,
        job.warnings?.map(({ message }) => warning(message)),
      );
      refill(steps, nextSteps(job, spec, messages));
    },
    /** `variables` and `report` are null where there are none. */
    showPoint(job, variables, report, nameAt) {
      refill(diagnosis, report && diagnosisView(job, report, nameAt));
      if (!job.best) return;
      if (!solution) {
        solution = solutionView(variables);
        fill(values, solution.element);
        fill(tools, solution.tool);
      }
      if (spec.noisy) refill(aboutPoint, estimateView(job.best));
      if (!(spec.objectives && job.feasible)) solution.update(job.best.x, report);
    },
    /** A point of the front takes the place of the best one. */
    showPicked(x, view) {
      refill(aboutPoint, view);
      solution?.update(x, null);
    },
  };
}
