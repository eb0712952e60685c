// All that the page does to a run: live through the gateway's API, and dry at the desk.
import { ask, notify, reasonOf } from "./dialog.js";
import { h } from "./dom.js";
import { acted, run } from "./feed.js";
import { live, post } from "./server.js";

/** @import { Alarm, Prompt } from "./types.js" */

/** Shows a failure, and resolves to whether there was none. @param {() => Promise<unknown>} action */
export async function attempt(action) {
  try {
    if (live && run.stale) throw new Error("Nothing is sent while the values are stale.");
    await action();
    document.querySelector(".notice.failed")?.remove();
    return true;
  } catch (error) {
    notify(reasonOf(error), true);
    return false;
  } finally {
    acted();
  }
}

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** Sends a command to the desk. They keep their order, but for the pause, which may have to end the one before it. @param {string} what @param {object} [details] */
export function desk(what, details = {}) {
  const send = () => attempt(() => post("/page/desk", { do: what, ...details }));
  if (what === "pause" && run.frame.desk?.busy) return send();
  const sent = queue.then(send);
  queue = sent;
  return sent;
}

/** Says why this user may not write, or gives an empty text. */
export function forbidden(isSetting = false) {
  const { role } = run.frame;
  return role === "viewer" ? "A viewer can only look." : role === "operator" && isSetting ? "A setting takes an engineer." : "";
}

/** @param {string} name @param {string} value as a person types it */
export const write = (name, value) => (live ? attempt(() => post("/api/v1/values", { name, value })) : desk("write", { name, text: value }));

/** Is write for what takes a single click, which live is asked about first. @param {string} name @param {string} value */
export async function command(name, value) {
  const question = h("p", {}, "Set ", h("strong", {}, name), " to ", h("strong", {}, value), "? This may move real equipment.");
  return (!live || (await ask("Live plant", [question], "Set it"))) && write(name, value);
}

/** @param {Prompt} prompt @param {number} value */
export const answer = ({ tag, step, text }, value) =>
  live ? attempt(() => post("/api/v1/prompts/answer", { tag, step, text, value })) : desk("answer", { name: tag, step, text, number: value });

/** @param {Alarm} [alarm] with none, all */
export const acknowledge = (alarm) =>
  live ? attempt(() => post("/api/v1/alarms/ack", alarm ? { tag: alarm.tag, name: alarm.name } : { all: true })) : desk("acknowledge", { name: alarm?.tag });

/** @param {Alarm} alarm @param {number} seconds */
export const shelve = ({ tag, name }, seconds) => attempt(() => post("/api/v1/alarms/shelve", { tag, name, seconds }));
