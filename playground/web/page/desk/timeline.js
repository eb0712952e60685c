import { desk } from "../actions.js";
import { notify } from "../dialog.js";
import { button, field, form, h, setText } from "../dom.js";
import { on, poll, run } from "../feed.js";
import { elapsed, parseElapsed } from "../format.js";
import { shortcut } from "../keys.js";
import { get } from "../server.js";

/** @import { Desk, Mark } from "../types.js" */

/** @param {Desk} state @param {number} time */
function statusOf(state, time) {
  if (state.busy) return `Busy ${state.busy}…`;
  if (state.running) return state.slowed ? "Running in real time while a prompt is open." : "Running.";
  const earlier = state.earlier ? " The program is as it was then, and your edit takes over when the run goes on." : "";
  if (time < state.end) return `Rewound. Going on from here drops what came later.${earlier}`;
  if (state.end === 0 && !state.stoppedFor) return "Ready. Set the switches on the right, and press Run.";
  return `Paused${state.stoppedFor && ` ${state.stoppedFor}`}.${earlier}`;
}

export function timeline() {
  const [ticks, status, end] = [h("div", { class: "ticks" }), h("output", { class: "status", "aria-label": "The state of the run" }), h("span", { class: "quiet" })];
  const slider = h("input", { type: "range", "aria-label": "Timeline", min: 0, max: 0, value: 0 });

  // Of the moments that are passed while one is being reached, only the last counts.
  let [seeking, goal] = [false, 0];
  const seek = async (/** @type {number} */ time) => {
    goal = time;
    if (seeking) return;
    seeking = true;
    for (let sent = NaN; sent !== goal; ) await desk("seek", { number: (sent = goal) });
    seeking = false;
  };
  slider.addEventListener("input", () => seek(slider.valueAsNumber));

  const toMark = async (/** @type {boolean} */ forward) => {
    const [times, now] = [/** @type {Mark[]} */ (await get("marks")).map((mark) => mark.time), run.frame.time];
    seek(forward ? (times.find((time) => time > now) ?? Number(slider.max)) : (times.findLast((time) => time < now) ?? 0));
  };
  shortcut("[", "Back to the step, alarm or action before", () => toMark(false));
  shortcut("]", "On to the next one", () => toMark(true));

  const typed = field("Go to a time", "Go to 0:05:00");
  const goTo = form(() => {
    const time = parseElapsed(typed.value);
    if (Number.isNaN(time)) return notify(`“${typed.value}” is no time. Write one like 0:05:30, 5:30 or 5m30s.`, true);
    if (time > Number(slider.max)) return notify(`The run has come only as far as ${end.textContent}. Press Run to go further.`, true);
    typed.value = "";
    seek(time);
  }, typed);

  poll(ticks, () => 1000, async () => {
    const [marks, from, to] = [/** @type {Mark[]} */ (await get("marks")), Number(slider.min), Number(slider.max)];
    ticks.replaceChildren(...marks.map(({ time, kind, text }) =>
      h("i", { class: kind, style: `left: ${100 * Math.min((time - from) / (to - from || 1), 1)}%`, title: `${elapsed(time)} ${text}`, onclick: () => seek(time) })));
  });
  on("frame", () => {
    const { desk: state, time } = run.frame;
    if (!state) return;
    setText(status, statusOf(state, time));
    setText(end, elapsed(state.end));
    if (seeking || slider.matches(":active")) return;
    Object.assign(slider, { min: state.start, max: state.end, step: run.layout.period, value: time, ariaValueText: elapsed(time) });
  });
  return h("footer", { class: "timeline" },
    button("◀", () => toMark(false), { "aria-label": "Back to the mark before", title: "Back to the step, alarm or action before ([)" }),
    button("▶", () => toMark(true), { "aria-label": "On to the next mark", title: "On to the next step, alarm or action (])" }),
    h("div", { class: "track" }, ticks, slider), end, goTo, status);
}
