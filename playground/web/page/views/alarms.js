import { acknowledge, forbidden, shelve } from "../actions.js";
import { ask } from "../dialog.js";
import { button, h, select, setText, sync, table } from "../dom.js";
import { blockOf, on, run } from "../feed.js";
import { clock } from "../format.js";
import { live } from "../server.js";
import { addView, show } from "../tabs.js";
import { openFaceplate } from "./faceplate.js";

/** @import { Alarm } from "../types.js" */

const mostRows = 500;

/** @param {number} priority */
export const severityOf = (priority) => (priority >= 8 ? "critical" : priority >= 3 ? "warning" : "");

/** Those that ask for attention, the most pressing first. */
export const pressing = () => run.frame.alarms.filter((alarm) => severityOf(alarm.priority) && !alarm.shelved);

/** A shape for each severity, hollow once the alarm has cleared. @param {Alarm} alarm */
const symbol = ({ priority, active }) =>
  h("span", { class: severityOf(priority) }, { critical: "■□", warning: "▲△", "": "●○" }[severityOf(priority)][active ? 0 : 1]);

/** @param {Alarm} alarm */
const textOf = ({ step, message }) => (step ? `${step}: ${message}` : message);

/** @param {Alarm} alarm */
async function askToShelve(alarm) {
  const time = select("For how long", [[900, "15 minutes"], [3600, "1 hour"], [8 * 3600, "8 hours"], [24 * 3600, "1 day"]]);
  if (await ask("Shelve this alarm", [h("p", {}, `${alarm.tag}: ${textOf(alarm)}`), time], "Shelve")) shelve(alarm, Number(time.value));
}

/** @param {Alarm & {locked: boolean}} alarm */
function row(alarm) {
  const state = [alarm.active ? "Active" : "Cleared", !alarm.acknowledged && "new", alarm.shelved && "shelved"].filter(Boolean).join(", ");
  const disabled = alarm.locked;
  return h("tr", { class: alarm.shelved ? "quiet" : alarm.acknowledged ? "" : "unseen" },
    h("td", { class: "tight" }, symbol(alarm), ` ${alarm.priority}`),
    h("td", { class: "tight" }, clock(alarm.time)),
    h("td", { class: "tight" }, blockOf(alarm.tag) ? button(alarm.tag, () => openFaceplate(alarm.tag), { class: "link" }) : alarm.tag),
    h("td", {}, textOf(alarm)),
    h("td", { class: "tight" }, state),
    h("td", { class: "tight" },
      !alarm.acknowledged && button("Acknowledge", () => acknowledge(alarm), { disabled, title: live ? undefined : `All of ${alarm.tag}` }),
      live && (alarm.shelved ? button("Unshelve", () => shelve(alarm, 0), { disabled }) : button("Shelve", () => askToShelve(alarm), { disabled }))));
}

export function alarmList() {
  const [rows, count, more] = [h("tbody"), h("span"), h("span", { class: "quiet" })];
  const all = button("Acknowledge all", () => acknowledge());
  const view = h("section", { class: "pane", "aria-label": "Alarm list" },
    h("div", { class: "row bar" }, all, more), h("div", { class: "scroll", tabindex: 0 }, table(["Priority", "Since", "Block", "Message", "State", "Action"], rows)));
  addView("Alarms", [view]).append(count);
  on("frame", () => {
    const [{ alarms }, urgent] = [run.frame, pressing()];
    setText(count, urgent.length ? String(urgent.length) : "");
    count.className = urgent.length ? `count ${severityOf(urgent[0].priority)}` : "";
    all.disabled = forbidden() !== "" || urgent.every((alarm) => alarm.acknowledged);
    setText(more, alarms.length === 0 ? "There are no alarms." : alarms.length > mostRows ? `These are the most pressing ${mostRows} of ${alarms.length}.` : "");
    if (!view.hidden) sync(rows, alarms.slice(0, mostRows).map((alarm) => ({ ...alarm, locked: forbidden() !== "" })), row);
  });
}

export function alarmSummary() {
  const shown = 3;
  const [list, more] = [h("div", { "data-empty": "None." }), button("", () => show("Alarms"), { class: "link" })];
  on("frame", () => {
    const urgent = pressing().sort((a, b) => Number(b.active) - Number(a.active));
    sync(list, urgent.slice(0, shown), (alarm) =>
      h("div", { class: alarm.acknowledged ? "brief" : "brief unseen", title: textOf(alarm) }, symbol(alarm), h("span", {}, `${alarm.tag} · ${textOf(alarm)}`)));
    setText(more, urgent.length > shown ? `See all ${urgent.length}` : "See the list");
    more.hidden = urgent.length === 0;
  });
  return h("section", { class: "alarm-summary", "aria-label": "The most pressing alarms" }, h("div", { class: "labelled" }, h("h2", {}, "Alarms"), more), list);
}
