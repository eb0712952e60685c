import { button, h } from "./dom.js";
import { refresh } from "./feed.js";
import { shortcut } from "./keys.js";

export const tabs = h("div", { class: "tabs", role: "tablist", "aria-label": "Views" });
export const stage = h("div", { class: "stage", role: "tabpanel" });

/** @type {Map<string, {tab: HTMLElement, parts: HTMLElement[]}>} */
const views = new Map();

/** @param {string} name */
export function show(name) {
  for (const [other, { tab }] of views) Object.assign(tab, { ariaSelected: String(other === name), tabIndex: other === name ? 0 : -1 });
  for (const part of stage.children) part.toggleAttribute("hidden", !views.get(name)?.parts.some((shown) => shown === part));
  stage.dataset.view = stage.ariaLabel = name;
  refresh();
}

/** Adds a view, whose parts may be another's too, and returns its tab. @param {string} name @param {HTMLElement[]} parts */
export function addView(name, parts) {
  const index = views.size;
  const go = () => (show(name), tab.focus());
  const tab = button(name, go, { role: "tab" });
  tab.addEventListener("keydown", ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (step) [...views.values()].at((index + step) % views.size)?.tab.click();
  });
  shortcut(String(index + 1), "", go);
  views.set(name, { tab, parts });
  tabs.append(tab);
  stage.append(...parts.filter((part) => !part.parentNode));
  return tab;
}
