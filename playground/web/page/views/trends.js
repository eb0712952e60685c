import { notify } from "../dialog.js";
import { button, field, form, h, select, suggest, svg, sync } from "../dom.js";
import { on, paramsOf, poll, run } from "../feed.js";
import { get, live } from "../server.js";
import { show, stage } from "../tabs.js";
import { valueOf } from "../values.js";
import { plotOnCanvas } from "./canvas-plot.js";

/** @import { Libraries, Trend } from "../types.js" */

const mostPens = 16;
const legendHeight = 30;

/** @type {string[]} */
let pens = [];
let reload = () => {};
const storageKey = () => `pens of ${run.frame.project}`;

/** @param {string[]} names */
function setPens(names) {
  pens = [...new Set(names)].slice(0, mostPens);
  localStorage.setItem(storageKey(), JSON.stringify(pens));
  reload();
}

/** Puts pens before the others, and brings the trends into sight. @param {string[]} names */
export function showPens(names) {
  setPens([...names.slice(0, mostPens / 2), ...pens]);
  if (stage.dataset.view !== "Sequence") show("Trends");
}

const numbers = () => run.layout.blocks.flatMap((block) => paramsOf(block).filter((p) => p.kind !== "text" && (p.own || p.name === "MODE_BLK")).map((p) => `${block.tag}.${p.name}`));

function addPen() {
  const input = field("Add a pen", "Tag.PARAM");
  return form(() => {
    const name = numbers().find((known) => known.toLowerCase() === input.value.trim().toLowerCase());
    if (!name) return notify(`There is no number called “${input.value}”. Choose one from the list.`, true);
    if (pens.length === mostPens) return notify(`There is room for ${mostPens} pens. Remove one first.`, true);
    setPens([name, ...pens]);
    input.value = "";
  }, input, suggest(input, numbers), h("button", {}, "Add"));
}

/** @param {{units: string, names: string[]}} plot */
function figure({ units, names }) {
  const legend = names.map((name, i) =>
    h("span", { class: "pen-name" }, h("i", { class: `swatch swatch-${i}` }), name, valueOf(name),
      button("×", () => setPens(pens.filter((other) => other !== name)), { class: "plain", "aria-label": `Remove ${name}` })));
  return h("figure", { "aria-label": `Trend in ${units || "no units"}` }, h("figcaption", {}, legend), h("div", { class: "plot" }));
}

/** @param {Libraries | undefined} libraries */
export function trendsView(libraries) {
  const [plots, notes] = [h("div", { "data-empty": "Add a pen, here or from a faceplate." }), h("p", { class: "quiet padded" })];
  const area = h("div", { class: "scroll plots", tabindex: 0 }, plots, notes);
  /** @type {[number, string][]} */
  const spans = [[60, "1 minute"], [600, "10 minutes"], [1800, "30 minutes"], [7200, "2 hours"], [8 * 3600, "8 hours"], live ? [24 * 3600, "1 day"] : [0, "The whole run"]];
  const span = select("Time span", spans, () => reload());
  span.value = live ? "600" : "1800";
  const view = h("section", { class: "pane trends", "aria-label": "Trends" },
    h("div", { class: "row bar" }, span, addPen(), h("span", { class: "spring" }), button("Reset", () => setPens(run.layout.pens), { class: "plain", title: "Back to the first pens" })), area);

  let count = 3;
  reload = poll(view, () => (live ? Math.max(2000, Number(span.value)) : 400), async () => {
    const size = { width: area.clientWidth, height: Math.max(Math.floor((area.clientHeight - 8) / count) - legendHeight, 104) };
    /** @type {Trend} */
    const trend = await get("trend", { name: pens, span: span.value, ...(!libraries && size), ...(live && { offset: -60 * new Date().getTimezoneOffset() }) });
    sync(plots, trend.plots.map((plot) => ({ units: plot.units, names: plot.pens.map(({ name }) => name) })), figure);
    plots.querySelectorAll(".plot").forEach((holder, i) => {
      if (libraries) plotOnCanvas(libraries, holder, trend, i, size);
      else holder.replaceChildren(svg(trend.drawings?.[i] ?? ""));
    });
    notes.textContent = trend.notes.join("\n");
    if (count !== (count = trend.plots.length || 1)) reload();
  });
  new ResizeObserver(() => reload()).observe(area);
  on("layout", () => {
    const known = new Set(numbers());
    const chosen = /** @type {string[]} */ (JSON.parse(localStorage.getItem(storageKey()) ?? "[]")).filter((name) => known.has(name));
    pens = chosen.length ? chosen : run.layout.pens;
  });
  return view;
}
