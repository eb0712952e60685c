import { answer, forbidden } from "../actions.js";
import { field, form, h, sync } from "../dom.js";
import { on, run } from "../feed.js";

/** @param {import("../types.js").Prompt & {locked: string}} prompt */
function card(prompt) {
  const number = prompt.number && field("The answer", "A number", { type: "number", step: "any", required: true });
  // The second click of a double one would confirm the next prompt, which comes up in the same place.
  const onclick = (/** @type {MouseEvent} */ event) => event.detail > 1 && event.preventDefault();
  const confirm = h("button", { class: "ask", onclick, disabled: prompt.locked !== "", title: prompt.locked }, number ? "Answer" : "Confirm");
  return h("div", { class: "prompt" },
    h("div", { class: "quiet" }, `${prompt.tag} · ${prompt.step}`),
    h("p", {}, prompt.text),
    form(() => answer(prompt, number ? number.valueAsNumber : 1), number, confirm));
}

export function promptsPanel() {
  const list = h("section", { class: "prompts", "aria-label": "Prompts", "aria-live": "polite" });
  on("frame", () => sync(list, run.frame.prompts.map((prompt) => ({ ...prompt, locked: forbidden() })), card));
  return list;
}
