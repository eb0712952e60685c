import { desk } from "../actions.js";
import { button, h, select, sync, table } from "../dom.js";
import { on, poll, run } from "../feed.js";
import { clock, decimalsFor } from "../format.js";
import { get, live } from "../server.js";
import { severityOf } from "./alarms.js";

/** @type {Record<string, string>} */
const kinds = {
  step_on: "Step on", step_off: "Step off", alarm: "Alarm", alarm_clear: "Cleared", prompt: "Prompt", answer: "Answer", write: "Write", mode: "Mode", log: "Log",
  ...(live && { alarm_ack: "Acknowledged", alarm_shelve: "Shelved" }),
};

/** @param {import("../types.js").Entry} entry */
function row({ time, tag, kind, step, message, priority }) {
  const at = clock(time, decimalsFor(run.layout.period));
  return h("tr", { class: kind === "alarm" ? severityOf(priority) : kind === "step_off" || kind === "mode" ? "quiet" : "" },
    h("td", { class: "tight" }, live ? at : button(at, () => desk("seek", { number: time }), { class: "link", title: "Rewind to here" })),
    h("td", { class: "tight" }, tag), h("td", { class: "tight" }, kinds[kind] ?? kind), h("td", {}, step), h("td", {}, message));
}

export function journalView() {
  const [rows, tags] = [h("tbody"), h("span")];
  const filter = { tag: "", kind: "" };
  const view = h("section", { class: "pane", "aria-label": "Journal" },
    h("div", { class: "row bar" }, tags, select("Kind", [["", "All kinds"], ...Object.entries(kinds)], (kind) => ((filter.kind = kind), reload())),
      h("span", { class: "quiet" }, `The newest 500 that fit.${live ? "" : " Press a time to rewind to it."}`)),
    h("div", { class: "scroll", tabindex: 0 }, table(["Time", "Block", "Kind", "Step", "Message"], rows)));
  const reload = poll(view, () => 1000, async () => sync(rows, (await get("journal", filter)).reverse(), row));
  on("layout", () => {
    const list = select("Block", [["", "All blocks"], ...run.layout.blocks.map(({ tag }) => /** @type {[string, string]} */ ([tag, tag]))], (tag) => ((filter.tag = tag), reload()));
    list.value = filter.tag = run.layout.blocks.some(({ tag }) => tag === filter.tag) ? filter.tag : "";
    tags.replaceChildren(list);
  });
  return view;
}
