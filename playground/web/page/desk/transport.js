import { desk } from "../actions.js";
import { ask } from "../dialog.js";
import { button, h, select, setText } from "../dom.js";
import { on, run } from "../feed.js";
import { shortcut } from "../keys.js";

async function restart() {
  const isBrief = Number(run.frame.desk?.end) < 60;
  if (isBrief || (await ask("Start again?", [h("p", {}, "This run, and what was done in it, is dropped. A snapshot or a scenario would keep it.")], "Drop it"))) desk("restart");
}

export function transport() {
  const isMoving = () => Boolean(run.frame.desk?.running || run.frame.desk?.busy);
  const runOrPause = () => desk(isMoving() ? "pause" : "run");
  const play = button("Run", runOrPause, { class: "primary play", title: "Run or pause (R)" });
  /** @type {[number, string][]} */
  const speeds = [1, 2, 5, 10, 30, 100, 300, 1000].map((n) => [n, `${n}×`]);
  const speed = select("Speed", [...speeds, [0, "Flat out"]], (value) => desk("pace", { number: Number(value), on: run.frame.desk?.slowForPrompts }));
  shortcut("R", "Run or pause", runOrPause);
  shortcut("C", "One cycle", () => desk("cycle"));
  shortcut("N", "Run to the next step, prompt or alarm", () => desk("step"));
  let shown = NaN;
  on("frame", () => {
    setText(play, isMoving() ? "Pause" : "Run");
    if (run.frame.desk && shown !== run.frame.desk.speed) speed.value = String((shown = run.frame.desk.speed));
  });
  return h("div", { class: "row", role: "group", "aria-label": "The clock" },
    button("Start again", restart, { title: "Drop this run, and go back to time 0" }), play,
    button("One cycle", () => desk("cycle"), { title: "One execution of every block (C)" }),
    button("Next step", () => desk("step"), { title: "Run to the next step, prompt or alarm (N)" }), speed);
}
