import { ask } from "../dialog.js";
import { button, h, setText, sync } from "../dom.js";
import { on, run } from "../feed.js";
import { counted } from "../format.js";
import { shortcut } from "../keys.js";
import { addView, show } from "../tabs.js";
import { complete } from "./complete.js";
import { discard, drafts, edit, fileNames, identity, insist, isContested, isEdited, onFiles, project, readFiles, savedFile, textOf } from "./files.js";
import { plainSurface } from "./plain.js";
import { richSurface } from "./rich.js";
import { addFile, apply, save } from "./saving.js";

/** @import { Libraries, Problem } from "../types.js" */
/** @import { Completion } from "./complete.js" */
/**
 * @typedef {object} Surface What one file is typed into.
 * @property {HTMLElement} element
 * @property {(text: string) => void} setText which does nothing if it is the same
 * @property {(problems: Problem[]) => void} markProblems
 * @property {(lines: number[]) => void} markSteps
 * @property {(line: number, column: number) => void} goTo
 */
/** @typedef {{name: string, text: string, changed: (text: string) => void, complete: (text: string, at: number, asked: boolean) => Completion | undefined}} Subject */

/** @type {Map<string, Surface>} */
const surfaces = new Map();
let [current, shownProject, markedSteps] = ["", "", ""];

function stateOf() {
  const { verdict, checked } = project;
  if (!checked) return "Checking…";
  if (!verdict.loads) return verdict.running ? "It has errors. The run has the last that was applied." : "It has errors, so nothing runs yet.";
  return `${verdict.applied ? "This is what runs." : "Not applied yet."}${drafts().length ? " Not saved." : ""}`;
}

function markSteps() {
  if (!project.checked || !project.verdict.loads) return; // the lines may have moved
  const isOn = (/** @type {{tag: string, name: string}} */ place) => run.frame.steps.some((step) => step.tag === place.tag && step.name === place.name);
  const lines = project.verdict.steps.filter((place) => place.file === current && isOn(place)).map(({ line }) => line);
  if (markedSteps !== (markedSteps = `${current} ${lines}`)) surfaces.get(current)?.markSteps(lines);
}

/** @param {string} name */
async function revert(name) {
  if (await ask("Drop your edits?", [h("p", {}, `${name} goes back to what is saved.`)], "Drop them")) discard(name);
}

/** @param {{name: string, contested: boolean, problem?: string}} file */
function warning({ name, contested, problem }) {
  if (!contested) return h("div", { class: "row bar warning", role: "alert" }, problem);
  return h("div", { class: "row bar warning", role: "alert" }, `${name} has been changed by another program or tab.`,
    button("Take that text", () => revert(name)), button("Keep mine", () => insist(name)));
}

/** @param {Libraries | undefined} libraries */
export function editorView(libraries) {
  const [files, alerts, holder] = [h("div", { class: "row files", role: "group", "aria-label": "Files" }), h("div"), h("div", { class: "surface" })];
  const [problems, state, count] = [h("div", { class: "problems scroll", "aria-label": "Problems", role: "group", "data-empty": "No problems." }), h("span", { class: "quiet state" }), h("span")];
  const [saveButton, revertButton] = [button("Save", save, { title: "Ctrl+S" }), button("Revert", () => revert(current), { title: "Drop the edits to this file" })];
  const view = h("section", { class: "pane editor", "aria-label": "Editor" },
    h("div", { class: "row bar" }, button("Apply", () => apply(false), { class: "primary", title: "Swap it into the run (Ctrl+Enter)" }),
      button("Apply from the start", () => apply(true)), saveButton, revertButton, state,
      h("span", { class: "spring" }), button("Add a file…", async () => (open((await addFile()) ?? current), surfaces.get(current)?.goTo(1, 0)), { class: "plain" })),
    files, alerts, holder, problems);

  const open = (/** @type {string} */ name) => ((current = name), render());
  const surfaceOf = (/** @type {string} */ name) => {
    /** @type {Subject} */
    const subject = { name, text: textOf(name), changed: (text) => edit(name, text), complete: (text, at, asked) => complete(name, text, at, asked) };
    const surface = surfaces.get(name) ?? (libraries ? richSurface(libraries, subject) : plainSurface(subject));
    surfaces.set(name, surface);
    return surface;
  };
  const problemRow = (/** @type {Problem} */ { file, line, column, message, warning }) =>
    h("button", { type: "button", onclick: () => (open(file), surfaces.get(file)?.goTo(line, column)), disabled: !fileNames().includes(file) },
      h("span", { class: warning ? "warning" : "critical" }, warning ? "▲ " : "■ "), h("span", { class: "quiet" }, `${file}:${line} `), message);

  function render() {
    const [names, { verdict }] = [fileNames(), project];
    if (shownProject !== (shownProject = identity())) surfaces.clear();
    if (!names.includes(current)) current = verdict.problems.find((p) => !p.warning)?.file ?? verdict.steps.find(({ tag }) => tag === run.chart)?.file ?? "";
    if (!names.includes(current)) current = project.checked ? names[0] : "";
    const errors = verdict.problems.filter((problem) => !problem.warning);
    sync(files, names, (name) => button(name, () => open(name)));
    files.querySelectorAll("button").forEach((tab, i) => {
      tab.ariaPressed = String(names[i] === current);
      tab.className = [isEdited(names[i]) && "edited", errors.some(({ file }) => file === names[i]) && "critical"].filter(Boolean).join(" ");
    });
    sync(alerts, names.map((name) => ({ name, contested: isContested(name), problem: name === current ? savedFile(name)?.problem : undefined })).filter((f) => f.contested || f.problem), warning);
    sync(problems, verdict.problems, problemRow);
    setText(state, stateOf());
    setText(saveButton, project.saved.dir ? "Save" : "Save as a project…");
    revertButton.disabled = !isEdited(current);
    [count.className, count.textContent, count.title] = errors.length ? ["count critical", String(errors.length), counted(errors.length, "error")] : ["", drafts().length ? " •" : "", "Not saved"];
    if (!current || savedFile(current)?.problem) return holder.replaceChildren();
    const surface = surfaceOf(current);
    if (holder.firstChild !== surface.element) holder.replaceChildren(surface.element);
    surface.setText(textOf(current));
    if (project.checked) surface.markProblems(verdict.problems.filter(({ file }) => file === current));
    markedSteps = "";
    markSteps();
  }

  const reread = () => readFiles().catch(() => {}); // the banner tells of a lost server
  const tab = addView("Editor", [view]);
  tab.append(count);
  tab.addEventListener("focus", reread);
  addEventListener("focus", reread);
  setInterval(() => view.checkVisibility() && !document.hidden && reread(), 1500);
  on("layout", reread);
  on("frame", markSteps);
  let greeted = false;
  onFiles(() => {
    render();
    if (project.checked && !project.verdict.running && !greeted) show("Editor");
    greeted ||= project.checked;
  });
  shortcut("Ctrl+Enter", "Apply the edits", () => apply(false));
  shortcut("Ctrl+S", "Save them", save);
}
