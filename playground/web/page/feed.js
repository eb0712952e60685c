// Keeps the page's picture of the run fresh, and says so when it is not.
import { get, live, Refusal } from "./server.js";

/** @import { Frame, Layout, Value } from "./types.js" */
/** @typedef {(...values: (Value | undefined)[]) => void} Painter */

const every = live ? 500 : 200;
const staleAfter = 3000;
const mostNames = 600;

export const run = {
  /** @type {Layout} */
  layout: { edition: "", period: 1, blocks: [], types: [], pens: [] },
  /** @type {Frame} */
  frame: { edition: "", project: "", time: 0, values: {}, steps: [], prompts: [], alarms: [] },
  /** Why what is shown may be old. It is empty while it is fresh. */
  stale: "",
  /** The tag of the program whose chart is shown. */
  chart: "",
};

/** @type {Record<"layout" | "frame" | "stale" | "acted", (() => void)[]>} */
const listeners = { layout: [], frame: [], stale: [], acted: [] };

/** @param {keyof typeof listeners} news @param {() => void} listener */
export const on = (news, listener) => void listeners[news].push(listener);

/** @param {keyof typeof listeners} news */
const tell = (news) => listeners[news].forEach((listener) => listener());

/** @type {WeakMap<Element, {names: string[], paint: Painter}>} */
const bindings = new WeakMap();

/**
 * Has paint called with the parameters' values in each frame. While the element is out of sight it gets none, so it never shows old ones.
 * @template {Element} E
 * @param {E} element @param {string[]} names @param {Painter} paint
 */
export function bind(element, names, paint) {
  bindings.set(element, { names, paint });
  element.setAttribute("data-bound", "");
  return element;
}

const bound = () => [...document.querySelectorAll("[data-bound]")];

function namesInSight() {
  const namesOf = (/** @type {Element[]} */ elements) => [...new Set(elements.flatMap((element) => bindings.get(element)?.names ?? []))];
  const shown = bound().filter((element) => element.checkVisibility());
  if (namesOf(shown).length <= mostNames) return namesOf(shown);
  const distances = new Map(shown.map((element) => [element, Math.abs(element.getBoundingClientRect().top - innerHeight / 2)]));
  return namesOf(shown.sort((a, b) => Number(distances.get(a)) - Number(distances.get(b)))).slice(0, mostNames);
}

/** @param {string} reason */
function setStale(reason) {
  if (run.stale === reason) return;
  run.stale = reason;
  document.body.classList.toggle("stale", reason !== "");
  tell("stale");
}

let freshAt = performance.now();

async function fetchFrame() {
  const askedAt = performance.now();
  /** @type {Frame} */
  const frame = await get("frame", { name: namesInSight(), chart: run.chart }, 2 * staleAfter);
  if (frame.edition !== run.layout.edition) {
    [run.layout, run.frame] = [await get("layout"), frame];
    tell("layout");
    refresh();
  }
  [run.frame, freshAt] = [frame, askedAt];
  if (performance.now() - freshAt < staleAfter) setStale("");
  tell("frame");
  for (const element of bound()) {
    const binding = bindings.get(element);
    binding?.paint(...binding.names.map((name) => frame.values[name]));
  }
}

let wake = () => {};
let wanted = false;

/** Asks for a frame now. */
export function refresh() {
  wanted = true;
  wake();
}

/** Tells the views that the run has been changed from here. */
export function acted() {
  refresh();
  tell("acted");
}

/** @param {() => Promise<unknown>} signIn */
export async function follow(signIn) {
  const checkAge = () => performance.now() - freshAt > staleAfter && setStale(run.stale || "ffb does not answer.");
  setInterval(checkAge, 250);
  document.addEventListener("visibilitychange", () => (checkAge(), refresh()));
  for (;;) {
    wanted = false;
    try {
      await fetchFrame();
    } catch (error) {
      setStale(!(error instanceof Refusal) ? `The page has met a fault: ${error}` : error.status === 401 ? "ffb no longer lets this page in." : error.message);
      if (!(error instanceof Refusal)) reportError(error);
      else if (error.status === 401) await signIn();
    }
    await new Promise((resolve) => setTimeout((wake = () => resolve(0)), wanted ? 0 : every));
  }
}

/**
 * Runs load while an element is in sight: when it comes into sight, after each action, and then from time to time. It returns a way to ask for that at once.
 * @param {Element} element @param {() => number} interval in milliseconds @param {() => Promise<unknown>} load
 */
export function poll(element, interval, load) {
  let [loading, dueAt, loadedFor] = [false, 0, ""];
  const check = async () => {
    const { time, edition, desk } = run.frame;
    const moment = `${edition} ${time}`;
    if (!element.checkVisibility()) dueAt = 0;
    else if (!loading && (dueAt === 0 || (moment !== loadedFor && (performance.now() >= dueAt || desk?.running === false)))) {
      [loading, dueAt, loadedFor] = [true, performance.now() + interval(), moment];
      try {
        await load();
        element.classList.remove("outdated");
      } catch (error) {
        if (!(error instanceof Refusal)) reportError(error);
        element.classList.add("outdated");
        loadedFor = "";
      }
      loading = false;
    }
  };
  const soon = () => void ((dueAt = 0), refresh());
  on("frame", check);
  on("acted", soon);
  return soon;
}

/** @param {string} tag */
export const blockOf = (tag) => run.layout.blocks.find((block) => block.tag === tag);

/** @param {import("./types.js").Block} block */
export const paramsOf = (block) => run.layout.types[block.params];
