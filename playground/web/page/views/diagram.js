import { field, h, pressable, svg } from "../dom.js";
import { bind, on, poll, refresh, run } from "../feed.js";
import { get } from "../server.js";
import { paintQuality, showValue } from "../values.js";
import { pressing, severityOf } from "./alarms.js";
import { openFaceplate } from "./faceplate.js";

export function diagramView() {
  const [sheet, note] = [h("div", { class: "scroll sheet diagram" }), h("span", { class: "quiet" })];
  const find = field("Find a block");
  const view = h("section", { class: "pane", "aria-label": "Block diagram" }, h("div", { class: "row bar" }, find, note), sheet);
  let drawnFor = "";
  find.addEventListener("input", poll(view, () => 0, async () => {
    const wanted = run.layout.edition + find.value;
    if (wanted === drawnFor) return;
    /** @type {import("../types.js").Picture} */
    const picture = await get("diagram", { find: find.value.trim() });
    const drawing = svg(picture.svg);
    for (const wire of drawing.querySelectorAll("[data-quality]")) bind(wire, [wire.getAttribute("data-quality") ?? ""], (value) => paintQuality(wire, value));
    for (const text of drawing.querySelectorAll("[data-value]")) showValue(text, text.getAttribute("data-value") ?? "");
    pressable(drawing, "data-block", openFaceplate);
    sheet.replaceChildren(drawing);
    [drawnFor, note.textContent] = [wanted, picture.note || "Press a block for its faceplate."];
    refresh();
  }));
  on("frame", () => {
    if (view.hidden) return;
    const worst = new Map(pressing().filter((alarm) => alarm.active).reverse().map((alarm) => [alarm.tag, severityOf(alarm.priority)]));
    for (const block of sheet.querySelectorAll(".block")) block.setAttribute("data-alarm", worst.get(block.getAttribute("data-block") ?? "") ?? "");
  });
  return view;
}
