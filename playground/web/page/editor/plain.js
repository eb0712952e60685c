// The surface of a build without the bundle: a text area with clear letters, over a coloured copy of the lines in sight.
import { h } from "../dom.js";
import { tokensOf, wordAt } from "./syntax.js";

/** @import { Problem } from "../types.js" */
/** @import { Subject, Surface } from "./editor.js" */

// As in editor.css.
const lineHeight = 19;
const gutter = 56;

/** @param {string} name @param {string} line @param {Problem[]} problems */
function coloured(name, line, problems) {
  const spans = [...tokensOf(name, line).map((token) => ({ ...token, kind: `token-${token.kind}` })),
    ...problems.map((problem) => ({ ...wordAt(line, problem.column), kind: problem.warning ? "squiggle mild" : "squiggle" }))];
  const cuts = [...new Set([0, line.length, ...spans.flatMap(({ from, to }) => [from, to])])].sort((a, b) => a - b);
  return cuts.slice(1).map((to, i) =>
    h("span", { class: spans.filter((span) => span.from < to && cuts[i] < span.to).map(({ kind }) => kind).join(" ") }, line.slice(cuts[i], to)));
}

/** Types as a person would, so that it can be undone. @param {HTMLTextAreaElement} area @param {string} text */
function type(area, text) {
  if (document.execCommand("insertText", false, text)) return;
  area.setRangeText(text, area.selectionStart, area.selectionEnd, "end");
  area.dispatchEvent(new Event("input"));
}

/** @param {HTMLTextAreaElement} area @param {Subject["complete"]} complete */
function completionList(area, complete) {
  const list = h("ul", { class: "completions", role: "listbox", "aria-label": "Completions", hidden: true });
  /** @type {ReturnType<typeof complete>} */
  let found;
  let chosen = 0;
  const close = () => void ((found = undefined), (list.hidden = true));
  const choose = (/** @type {number} */ index) => {
    chosen = (index + list.children.length) % list.children.length;
    [...list.children].forEach((item, i) => (item.ariaSelected = String(i === chosen)));
    list.children[chosen].scrollIntoView({ block: "nearest" });
  };
  const accept = (/** @type {number} */ index) => {
    if (!found) return;
    area.selectionStart = found.from;
    type(area, found.options[index].label);
    close();
  };
  const open = (/** @type {boolean} */ asked) => {
    found = complete(area.value, area.selectionEnd, asked);
    if (!found) return close();
    const lines = area.value.slice(0, found.from).split("\n");
    const below = lines.length * lineHeight - area.scrollTop;
    list.style.left = `min(${gutter - area.scrollLeft}px + ${lines.at(-1)?.length}ch, 100% - 20em)`;
    [list.style.top, list.style.bottom] = below < area.clientHeight - 180 ? [`${below}px`, ""] : ["", `${area.offsetHeight - below + lineHeight}px`];
    list.replaceChildren(...found.options.map(({ label, detail }, i) =>
      h("li", { role: "option", onmousedown: (/** @type {Event} */ event) => (event.preventDefault(), accept(i)) }, label, h("i", {}, detail))));
    list.hidden = false;
    choose(0);
  };
  area.addEventListener("input", (event) => (event instanceof InputEvent && event.data?.length === 1 ? open(false) : close()));
  area.addEventListener("blur", close);
  area.addEventListener("click", close);
  area.addEventListener("keydown", (event) => {
    const onOpenList = { ArrowDown: () => choose(chosen + 1), ArrowUp: () => choose(chosen - 1), Enter: () => accept(chosen), Tab: () => accept(chosen), Escape: close }[event.key];
    if (event.ctrlKey && event.key === " ") open(true);
    else if (found && onOpenList) onOpenList();
    else return void (/^(Arrow|Page|Home|End)/.test(event.key) && close());
    event.preventDefault();
  });
  return list;
}

/** @param {Subject} subject @returns {Surface} */
export function plainSurface({ name, text, changed, complete }) {
  const area = h("textarea", { "aria-label": name, wrap: "off", spellcheck: "false", autocapitalize: "off" });
  const copy = h("div", { class: "copy", "aria-hidden": "true" });
  let [lines, problems, steps] = [text.split("\n"), /** @type {Problem[]} */ ([]), /** @type {number[]} */ ([])];
  const paint = () => {
    const first = Math.floor(area.scrollTop / lineHeight);
    copy.style.top = `${first * lineHeight - area.scrollTop}px`;
    copy.replaceChildren(...lines.slice(first, first + Math.ceil(area.clientHeight / lineHeight) + 1).map((line, i) => {
      const own = problems.filter((problem) => problem.line === first + i + 1);
      return h("div", { class: steps.includes(first + i + 1) && "step-on" },
        h("span", { class: "code", style: `left: ${gutter - area.scrollLeft}px` }, coloured(name, line, own)),
        h("span", { class: own.length ? `number ${own.every((problem) => problem.warning) ? "warning" : "critical"}` : "number" }, String(first + i + 1)));
    }));
  };
  const reread = () => ((lines = area.value.split("\n")), paint());
  const list = completionList(area, complete);
  area.value = text;
  area.setSelectionRange(0, 0);
  area.addEventListener("scroll", paint);
  area.addEventListener("input", () => {
    if (area.value.split("\n").length !== lines.length) [problems, steps] = [[], []]; // until the next check
    reread();
    changed(area.value);
  });
  area.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented || event.isComposing) return;
    event.preventDefault();
    type(area, "\n" + /^[ \t]*/.exec(area.value.slice(0, area.selectionStart).split("\n").at(-1) ?? ""));
  });
  new ResizeObserver(paint).observe(area);
  return {
    element: h("div", { class: "plain-surface" }, copy, area, list),
    setText: (text) => void (text !== area.value && ((area.value = text), reread())),
    markProblems: (found) => ((problems = found), paint()),
    markSteps: (on) => ((steps = on), paint()),
    goTo(line, column) {
      const at = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, column);
      area.focus();
      area.setSelectionRange(at, at);
      area.scrollTop = line * lineHeight - area.clientHeight / 2;
    },
  };
}
