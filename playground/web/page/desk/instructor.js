import { desk } from "../actions.js";
import { button, field, form, h, select, sync } from "../dom.js";
import { drafts, onFiles, project } from "../editor/files.js";
import { saveScenario } from "../editor/saving.js";
import { on, run } from "../feed.js";
import { faultForm, faultTargets } from "./faults.js";

/** @import { Child } from "../dom.js" */
/** @import { Desk, Named } from "../types.js" */

/** @param {string} title @param {string} help @param {Child[]} content */
const card = (title, help, ...content) => h("section", { class: "card", "aria-label": title }, h("h2", {}, title), h("p", { class: "quiet" }, help), content);

/** @param {string} empty @param {(state: Desk) => Named[]} items @param {Record<string, (name: string) => unknown>} actions by their labels */
function list(empty, items, actions) {
  const element = h("div", { class: "items", "data-empty": empty });
  on("frame", () => sync(element, run.frame.desk ? items(run.frame.desk) : [], ({ name, note }) =>
    h("div", { class: "row" }, h("code", {}, name), h("span", { class: "quiet spring" }, note),
      Object.entries(actions).map(([label, act]) => button(label, () => act(name), { "aria-label": `${label} ${name}` })))));
  return element;
}

/** A field that is emptied when what it says has been done. @param {HTMLInputElement} input @param {string} verb @param {(text: string) => Promise<boolean>} act */
function entry(input, verb, act) {
  input.required = true;
  return form(async () => (await act(input.value)) && (input.value = ""), input, h("button", {}, verb));
}

/** @param {string} label @param {(state: Desk) => boolean} isOn @param {(on: boolean) => unknown} set */
function option(label, isOn, set) {
  /** @type {HTMLInputElement} */
  const box = h("input", { type: "checkbox", onchange: () => set(box.checked) });
  let shown = false;
  on("frame", () => run.frame.desk && shown !== isOn(run.frame.desk) && (box.checked = shown = !shown));
  return h("label", {}, box, label);
}

function scenarioPicker() {
  const [titles, play] = [select("Scenario to play", []), h("button", {}, "Play")];
  onFiles(() => {
    sync(titles, project.verdict.scenarios, (title) => h("option", { value: title }, title));
    play.disabled = titles.disabled = titles.length === 0;
  });
  return form(() => desk("play", { name: titles.value, drafts: drafts() }), titles, play);
}

export function instructorView() {
  const tagsOf = (/** @type {string} */ kind) => run.layout.blocks.filter(({ type }) => type === kind).map(({ tag }) => tag);
  const links = () => tagsOf("Gateway").flatMap((tag, i, all) => [tag, ...all.slice(i + 1).map((other) => `${tag}.${other}`)]);
  const targets = () => [...tagsOf("Device"), ...links(), ...faultTargets(run.layout.blocks)];
  return h("section", { class: "scroll instructor", "aria-label": "The instructor's desk" },
    h("div", { class: "cards" },
      card("Faults and forces", "Falsify a point, an input or an output, or cut a device or a gateway off. A value that is forced shows a flag.", faultForm(targets),
        list("No fault stands.", (state) => Object.entries(state.faults).map(([name, note]) => ({ name, note })), { Clear: (name) => desk("statement", { text: `fault ${name} clear` }) })),
      card("Breakpoints", "The run pauses when a step begins, or a condition comes true.",
        entry(field("Breakpoint", 'Tag."Step", Tag.OUT > 40, or alarm'), "Add", (text) => desk("breakpoint", { text, on: true })),
        list("There are none.", (state) => state.breakpoints, { Remove: (text) => desk("breakpoint", { text, on: false }) })),
      card("Any statement", "One line of a scenario: set, fault, answer or clock.",
        entry(field("Statement", "clock 06:30"), "Do it", (text) => desk("statement", { text })))),
    h("div", { class: "cards" },
      card("Snapshots", "A moment to start from again. It lasts until the playground ends.",
        entry(field("Snapshot name", "A name for this moment"), "Take", (name) => desk("snapshot", { name })),
        list("There are none.", (state) => state.snapshots, { "Start from": (name) => desk("recall", { name }), Delete: (name) => desk("forget", { name }) })),
      card("Scenarios", "Playing one starts again, and pauses where it ends or fails. So a saved run is a starting condition that lasts.", scenarioPicker(),
        h("p", {}, button("Save this run as a scenario…", saveScenario))),
      card("When a prompt opens", "At speed, a watchdog could expire while you read.",
        option("Slow to real time until it is answered", (state) => state.slowForPrompts, (on) => desk("pace", { number: run.frame.desk?.speed, on })),
        option("Confirm it at once", (state) => state.autoAnswer, (on) => desk("statement", { text: on ? "autoanswer" : "autoanswer off" })))));
}
