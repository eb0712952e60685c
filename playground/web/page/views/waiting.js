import { h, setText, sync } from "../dom.js";
import { on, run } from "../feed.js";
import { isOverdue, timeOf } from "./chart.js";

/** @import { Step, Term } from "../types.js" */

const signs = /** @type {Record<string, string>} */ ({ true: "✓", false: "○", Bad: "✕" });

/** @param {Term} term */
const qualityOf = ({ value }) => (/^Bad\b/.test(value) ? "bad" : /, Uncertain/.test(value) ? "uncertain" : "good");

/** @param {Step} step */
function card(step) {
  const isWhole = step.conditions.length === 1 && step.waitsFor.endsWith(`= ${step.conditions[0].name}`);
  const conditions = isWhole ? [] : step.conditions;
  return h("div", { class: "wait" },
    h("div", { class: "labelled" }, h("strong", {}, h("span", { class: "quiet" }, `${step.tag} · `), step.name), h("span", { class: isOverdue(step) ? "timer warning" : "timer" })),
    isOverdue(step) && h("div", { class: "warning" }, "Its watchdog has expired."),
    h("p", {}, h("span", { class: "quiet" }, "Waits for "), h("code", {}, step.waitsFor)),
    conditions.map((term) => h("div", { class: `labelled condition is-${term.value}`, "data-quality": qualityOf(term) }, h("code", {}, `${signs[term.value]} ${term.name}`), term.value)),
    step.terms.map((term) => h("div", { class: "labelled term" }, h("code", {}, term.name), h("span", { class: "value", "data-quality": qualityOf(term) }, term.value))));
}

export function waitingPanel() {
  const list = h("div", { class: "cards", "data-empty": "No step is on." });
  on("frame", () => {
    const steps = run.frame.steps.filter((step) => step.sequential || !run.frame.steps.some((other) => other.sequential));
    // The time is left out of what is compared, so that a card whose values are steady can be selected and copied.
    sync(list, steps.map((step) => ({ ...step, seconds: isOverdue(step) ? step.watchdog + 1 : 0 })), card);
    list.querySelectorAll(".timer").forEach((timer, i) => setText(timer, timeOf(steps[i])));
  });
  return h("section", { class: "waiting", "aria-label": "Active steps" }, h("h2", {}, "Active steps"), list);
}
