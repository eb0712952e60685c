// What stands around the views: which run this is, its clock, and whether the page has lost it.
import { ask } from "./dialog.js";
import { button, h, setText, table } from "./dom.js";
import { acted, on, run } from "./feed.js";
import { clock, decimalsFor } from "./format.js";
import { shortcut, shortcuts } from "./keys.js";
import { live, setKey } from "./server.js";

function themeButton() {
  const root = document.documentElement.dataset;
  const isDark = () => (root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches);
  root.theme = localStorage.getItem("theme") ?? "";
  const element = button(isDark() ? "Light" : "Dark", () => {
    localStorage.setItem("theme", (root.theme = isDark() ? "light" : "dark"));
    element.textContent = isDark() ? "Light" : "Dark";
    acted(); // for the plots on a canvas
  }, { class: "plain", title: "Change the theme" });
  return element;
}

function showKeys() {
  const rows = [{ keys: "1, 2, 3 …", what: "The views" }, { keys: "Arrows, Enter", what: "Move among steps or blocks, and press one" }, ...shortcuts.filter(({ what }) => what)];
  ask("Keys", [table(["Key", "Does"], h("tbody", {}, rows.map(({ keys, what }) => h("tr", {}, h("td", {}, h("kbd", {}, keys)), h("td", {}, what)))))], "Close", { cancel: "" });
}

/** @param {Element} [picker] @param {Element} [transport] */
export function header(picker, transport) {
  const [name, time, who] = [h("h1", {}, "ffb"), h("output", { class: "clock", "aria-label": "The run's time", "aria-live": "off" }), h("span")];
  on("frame", () => {
    const { frame } = run;
    document.title = `${live ? "LIVE" : "Dry run"} · ${frame.project} · ffb`;
    setText(name, frame.project);
    setText(time, clock(frame.time, decimalsFor(run.layout.period)));
    setText(who, frame.who ? `${frame.who}, ${frame.role}` : "");
  });
  shortcut("?", "This list", showKeys);
  return h("header", {},
    h("strong", { class: "badge" }, live ? "LIVE: real equipment" : "Dry run"), name, picker,
    h("span", { class: "spring" }), transport, time, h("span", { class: "spring" }),
    who, live && button("Sign out", () => (setKey(""), location.reload()), { class: "plain" }), themeButton(), button("Keys", showKeys, { class: "plain" }));
}

export function staleBanner() {
  const banner = h("div", { class: "stale-banner", role: "alert", hidden: true });
  on("stale", () => {
    const { time, edition } = run.frame;
    banner.hidden = !run.stale || !edition;
    banner.textContent = `STALE: all that is shown is from ${clock(time)}. ${run.stale}`;
  });
  return banner;
}
