import { command } from "../actions.js";
import { faultForm, faultTargets } from "../desk/faults.js";
import { button, h, sync } from "../dom.js";
import { bind, blockOf, on, paramsOf, refresh } from "../feed.js";
import { live } from "../server.js";
import { editable, labelled, lockOf, paintQuality, toggle, valueOf } from "../values.js";
import { controlsOf } from "./controls.js";
import { showPens } from "./trends.js";

/** @import { Block, Param } from "../types.js" */

export const faceplate = h("section", { class: "faceplate scroll", "aria-label": "Faceplate", tabindex: -1, hidden: true });

let openTag = "";
/** @type {Element | null} */
let opener = null;

/** @param {string} tag */
export function openFaceplate(tag) {
  opener = document.activeElement;
  build(tag);
  faceplate.focus();
}

function close() {
  build("");
  if (opener instanceof HTMLElement || opener instanceof SVGElement) opener.focus();
}

faceplate.addEventListener("keydown", ({ key }) => key === "Escape" && close());
on("layout", () => build(openTag));

/** @param {string} tag */
function modes(tag) {
  const row = h("div", { class: "segments", role: "group", "aria-label": "Target mode" });
  return bind(row, [`${tag}.MODE_BLK.PERMITTED`, `${tag}.MODE_BLK.TARGET`], (permitted, target) => {
    sync(row, permitted?.text.split(", ").reverse() ?? [], (mode) => button(mode, () => command(`${tag}.MODE_BLK`, mode)));
    for (const choice of row.querySelectorAll("button")) Object.assign(choice, { ariaPressed: String(choice.textContent === target?.text), disabled: lockOf(target) !== "" });
  });
}

/** A value on its scale, or on 0 to 100 if it has none. @param {string} tag @param {string} name */
function gauge(tag, name) {
  const [fill, scale] = [h("div"), `${tag}.${name === "OUT" ? "OUT_SCALE" : "PV_SCALE"}`];
  const element = h("div", { class: "gauge" }, fill);
  return bind(element, [`${tag}.${name}`, `${scale}.EU_0`, `${scale}.EU_100`], (value, zero, full) => {
    const [low, high] = [zero?.num ?? 0, full?.num ?? 100];
    fill.style.width = typeof value?.num === "number" ? `${Math.min(Math.max((value.num - low) / (high - low), 0), 1) * 100}%` : "0";
    paintQuality(element, value);
  });
}

/** @param {string} tag */
function driveButtons(tag) {
  const [name, why] = [`${tag}.RUN`, h("p", { class: "quiet" })];
  const buttons = [button("Start", () => command(name, "forward")), button("Stop", () => command(name, "stop"))];
  return bind(h("div", {}, h("div", { class: "segments" }, buttons), why), [name], (run) => {
    why.textContent = run && lockOf(run) ? `RUN: ${lockOf(run)}` : "";
    for (const one of buttons) one.disabled = lockOf(run) !== "";
  });
}

/** RESET_D is the button Reset. @param {string} tag @param {string[]} names */
function pushButtons(tag, names) {
  return h("div", { class: "segments" }, names.map((name) => button(name.charAt(0) + name.slice(1, -2).toLowerCase(), () => command(`${tag}.${name}`, "on"))));
}

/** @param {Block} block @param {Param} param */
function paramRow({ tag }, param) {
  return labelled(param.name, editable(`${tag}.${param.name}`, param), param.doc);
}

/** @param {Block} block */
function operating(block) {
  const { tag, type } = block;
  const rows = (/** @type {string[]} */ names) => names.flatMap((name) => paramsOf(block).filter((p) => p.own && p.name === name).map((p) => paramRow(block, p)));
  if (type === "Device") return rows(["COMM.OK", "COMM.ERRORS"]);
  if (type === "Sequential" || type === "Execution") return [...controlsOf(block), ...rows(paramsOf(block).filter((p) => p.class === "output").map((p) => p.name))];
  if (block.face) return [...(block.buttons ? [pushButtons(tag, block.buttons)] : []), ...rows(block.face)];
  const gauges = (type === "AI" ? ["OUT"] : ["PV", "SP", "OUT"]).flatMap((name) => rows([name]).flatMap((row) => [row, gauge(tag, name)]));
  if (type === "Drive") return [driveButtons(tag), ...rows(["STATE", "HELD"]), ...gauges, ...rows(["FREQUENCY", "CURRENT", "FAULTED"]), labelled("RESET", toggle(`${tag}.RESET`))];
  const tuning = rows(["GAIN", "RESET", "RATE"]);
  return [...gauges, ...rows(["PV_D", "SP_D", "OUT_D"]), ...(type === "PID" ? [h("h3", {}, "Tuning"), ...tuning] : [])];
}

/** @param {Block} block */
function allParameters(block) {
  const params = [...paramsOf(block)].sort((a, b) => Number(b.own) - Number(a.own));
  const details = h("details", {}, h("summary", {}, `All ${params.length} parameters`));
  details.addEventListener("toggle", () => (details.append(...params.map((param) => paramRow(block, param))), refresh()), { once: true });
  return details;
}

/** @param {string} tag */
function build(tag) {
  const block = blockOf(tag);
  [openTag, faceplate.hidden] = [block ? tag : "", !block];
  if (!block) return faceplate.replaceChildren();
  const targets = faultTargets([block]);
  faceplate.replaceChildren(h("div", {},
    h("div", { class: "row" }, h("h2", { class: "name" }, tag), h("span", { class: "quiet" }, block.type), h("span", { class: "spring" }), button("Close", close, { class: "plain" })),
    h("p", { class: block.standIn ? "stand-ins" : "quiet" }, valueOf(`${tag}.TAG_DESC`)),
    labelled("Actual mode", valueOf(`${tag}.MODE_BLK.ACTUAL`)), modes(tag),
    operating(block),
    block.pens.length > 0 && h("p", {}, button("Show its trend", () => showPens(block.pens))),
    !live && targets.length > 0 && [h("h3", {}, "Fault"), faultForm(targets)],
    allParameters(block)));
  refresh();
}
