import { attempt, desk } from "../actions.js";
import { button, h, pressable, select, setText, svg } from "../dom.js";
import { blockOf, on, refresh, run } from "../feed.js";
import { lasting } from "../format.js";
import { get, live } from "../server.js";
import { openFaceplate } from "./faceplate.js";

/** @import { Step } from "../types.js" */

/** @param {Step} step */
export const timeOf = (step) => lasting(step.seconds) + (step.watchdog ? ` / ${lasting(step.watchdog)}` : "");

/** @param {Step} step */
export const isOverdue = (step) => step.watchdog > 0 && step.seconds > step.watchdog;

/** @param {string} step */
const breakpointOf = (step) => `${blockOf(run.chart)?.path}."${step}"`;

/** @param {string} step */
const hasBreakpoint = (step) => Boolean(run.frame.desk?.breakpoints.some(({ name }) => name === breakpointOf(step)));

/** @param {SVGElement} box @param {Step | undefined} step */
function paint(box, step) {
  const [time, progress] = [box.querySelector(".time"), box.querySelector(".progress")];
  if (!time || !progress) return;
  box.dataset.rest ??= time.textContent ?? "";
  setText(time, step ? timeOf(step) : box.dataset.rest);
  progress.setAttribute("width", String(step?.watchdog ? 216 * Math.min(step.seconds / step.watchdog, 1) : 0));
  box.classList.toggle("on", Boolean(step));
  box.classList.toggle("overdue", Boolean(step && isOverdue(step)));
  box.classList.toggle("bad", Boolean(step?.bad));
}

export function chartView() {
  const sheet = h("div", { class: "scroll sheet", tabindex: live ? 0 : undefined });
  const picker = h("span");
  const following = h("input", { type: "checkbox", checked: true });
  /** @type {SVGElement[]} */
  let boxes = [];
  let followed = "";

  const load = async () => {
    const tag = run.chart;
    const drawing = tag ? svg((await get("chart", { tag })).svg) : h("p", { class: "empty" }, "There is no sequence. The editor can add one.");
    if (tag !== run.chart) return;
    if (!live) pressable(drawing, "data-step", (step) => desk("breakpoint", { text: breakpointOf(step), on: !hasBreakpoint(step) }));
    sheet.replaceChildren(drawing);
    [boxes, followed] = [/** @type {SVGElement[]} */ ([...drawing.querySelectorAll(".step")]), ""];
    refresh();
  };
  const choose = (/** @type {string} */ tag) => {
    [run.chart, boxes] = [tag, []];
    sheet.replaceChildren();
    load().catch((error) => attempt(() => Promise.reject(error)));
  };
  on("layout", () => {
    const rank = (/** @type {import("../types.js").Block} */ block) => (block.model ? 2 : block.type === "Sequential" ? 0 : 1);
    const programs = run.layout.blocks.filter(({ type }) => type === "Sequential" || type === "Execution").sort((a, b) => rank(a) - rank(b));
    const list = select("The program to chart", programs.map(({ tag, model }) => [tag, model ? `${tag} (plant)` : tag]), choose);
    list.value = (programs.find(({ tag }) => tag === run.chart) ?? programs[0])?.tag ?? "";
    picker.replaceChildren(list);
    choose(list.value);
  });
  on("frame", () => {
    const active = new Map(run.frame.steps.filter(({ tag }) => tag === run.chart).map((step) => [step.name, step]));
    const anyBreakpoint = Boolean(run.frame.desk?.breakpoints.length);
    for (const box of boxes) {
      const name = box.dataset.step ?? "";
      if (active.has(name) || box.classList.contains("on")) paint(box, active.get(name));
      if (!live) box.ariaPressed = String(box.classList.toggle("break", anyBreakpoint && hasBreakpoint(name)));
    }
    const now = JSON.stringify([...active.keys()]);
    if (now !== followed && following.checked && sheet.checkVisibility() && blockOf(run.chart)?.type === "Sequential") {
      followed = now;
      sheet.querySelector(".step.on")?.scrollIntoView({ block: "center", inline: "nearest" });
    }
  });
  return h("section", { class: "chart pane", "aria-label": "Chart" },
    h("div", { class: "row bar" }, picker, button("Faceplate", () => openFaceplate(run.chart)), h("label", {}, following, "Follow"),
      h("span", { class: "spring" }), !live && h("span", { class: "quiet hint" }, "Press a step to stop there")),
    sheet);
}
