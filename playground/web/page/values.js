// The ways in which a parameter is shown and set.
import { command, forbidden, write } from "./actions.js";
import { button, field, form, h, select, setText } from "./dom.js";
import { bind } from "./feed.js";

/** @import { Param, Value } from "./types.js" */

/** Colours an element by a value's status. @param {Element} element @param {Value | undefined} value */
export function paintQuality(element, value) {
  const quality = value?.quality === "good" && value.fault ? "forced" : (value?.quality ?? "none");
  if (element.getAttribute("data-quality") !== quality) element.setAttribute("data-quality", quality);
}

/** Does not leave what is abnormal to colour alone. @param {Value | undefined} value */
function wordsOf(value) {
  if (!value) return "";
  const sign = value.quality === "uncertain" ? "? " : value.fault && value.quality === "good" ? "⚑ " : "";
  return sign + value.text + (value.units ? ` ${value.units}` : "");
}

/** @param {Value | undefined} value */
const explain = (value) => [value?.status, value?.fault && `fault: ${value.fault}`].filter(Boolean).join("; ");

/** @template {Element} E @param {E} element @param {string} name */
export const showValue = (element, name) =>
  bind(element, [name], (value) => {
    setText(element, wordsOf(value));
    paintQuality(element, value);
    if (element instanceof HTMLElement) element.title = explain(value);
  });

/** @param {string} name */
export const valueOf = (name) => showValue(h("span", { class: "value", "data-value": name }), name);

/** @param {Value | undefined} value */
export const lockOf = (value, isSetting = false) => (value ? value.locked || forbidden(isSetting) : "It is not known yet.");

/** A value that turns into a field when it is pressed. Enter writes it, and Escape does not. @param {string} name @param {Param} param */
export function editable(name, param) {
  /** @type {Value | undefined} */
  let now;
  const close = () => (holder.replaceChildren(opener), opener.focus());
  const open = () => {
    const choices = param.kind === "discrete" && param.labels;
    const input = choices ? select(name, choices.map((label) => [label, label])) : field(name, param.labels?.join(", ") ?? "");
    input.value = now?.quality === "good" || now?.quality === "uncertain" ? now.text : "";
    const editor = form(async () => (await write(name, input.value)) && close(), input, h("button", {}, "Set"));
    editor.addEventListener("keydown", (event) => event.key === "Escape" && (event.stopPropagation(), close()));
    holder.replaceChildren(editor);
    input.focus();
    if (input instanceof HTMLInputElement) input.select();
  };
  const opener = h("button", { type: "button", class: "editable", "aria-label": `Change ${name}`, disabled: true, onclick: open }, valueOf(name));
  const holder = h("span", { class: "holder" }, opener);
  return bind(holder, [name], (value) => {
    now = value;
    opener.title = lockOf(value, param.class === "setting");
    opener.disabled = opener.title !== "";
  });
}

/** Shows what the run holds, and not what was pressed. @param {string} name */
export function toggle(name) {
  const element = button("", () => command(name, element.ariaChecked === "true" ? "off" : "on"), { role: "switch", class: "switch", "aria-label": name, "aria-checked": "false" });
  return bind(element, [name], (value) => {
    const known = typeof value?.num === "number";
    element.ariaChecked = String(known && Number(value.num) > 0);
    element.title = lockOf(value) || explain(value);
    element.disabled = lockOf(value) !== "";
    setText(element, !known ? (value?.text ?? "") : element.ariaChecked === "true" ? "On" : "Off");
    paintQuality(element, value);
  });
}

/** @param {string} name @param {number} low @param {number} high */
export function slider(name, low, high) {
  const step = 10 ** Math.floor(Math.log10(high - low) - 2);
  let [sending, sent] = [false, ""];
  const send = async () => {
    if (sending) return;
    for (sending = true, sent = ""; sent !== element.value; ) await write(name, (sent = element.value));
    sending = false;
  };
  const element = h("input", { type: "range", min: low, max: high, step, "aria-label": name, oninput: send });
  return bind(element, [name], (value) => {
    if (!sending && !element.matches(":active") && typeof value?.num === "number") element.value = String(value.num);
  });
}

/** @param {string} label @param {Element} control @param {string} [hint] */
export const labelled = (label, control, hint) => h("div", { class: "labelled" }, h("span", { title: hint }, label), control);
