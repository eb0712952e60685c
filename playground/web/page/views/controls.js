import { button, h } from "../dom.js";
import { on, paramsOf, run } from "../feed.js";
import { live } from "../server.js";
import { editable, labelled, slider, toggle } from "../values.js";
import { openFaceplate } from "./faceplate.js";

/** @import { Block } from "../types.js" */

/** The switches, sliders and fields of a program. @param {Block} block */
export function controlsOf(block) {
  return (block.controls ?? []).flatMap((control) => {
    const [name, param] = [`${block.tag}.${control.name}`, paramsOf(block).find((p) => p.own && p.name === control.name)];
    if (!param) return [];
    const row = labelled(control.name, control.kind === "switch" ? toggle(name) : editable(name, param));
    return control.kind === "slider" && !live ? [row, slider(name, control.low, control.high)] : [row];
  });
}

export function controlsPanel() {
  const panel = h("div", { class: "controls" });
  let builtFor = "";
  on("frame", () => {
    if (builtFor === run.layout.edition + run.chart) return;
    builtFor = run.layout.edition + run.chart;
    const few = 4;
    const programs = run.layout.blocks.filter((block) => block.controls && (!block.model || block.tag === run.chart));
    const standIns = run.layout.blocks.filter((block) => block.standIn);
    panel.replaceChildren(
      ...programs.filter((block) => programs.length <= few || block.tag === run.chart).sort((a, b) => Number(b.tag === run.chart) - Number(a.tag === run.chart))
        .map((block) => h("section", { "aria-label": `Controls of ${block.tag}` }, h("h2", {}, "Set ", h("span", { class: "name" }, block.tag)), controlsOf(block))),
      standIns.length === 0 ? "" : h("section", { class: "stand-ins", "aria-label": "Stand-ins" },
        h("h2", {}, "Stand-ins"),
        h("p", {}, "The file does not hold these, so they are made up. They do not behave as your plant does."),
        h("div", { class: "row" }, standIns.map(({ tag }) => button(tag, () => openFaceplate(tag))))));
  });
  return panel;
}
