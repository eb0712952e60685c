// What is done with the drafts: apply them, save them, and leave them.
import { attempt } from "../actions.js";
import { ask, notify } from "../dialog.js";
import { field, h, select, sync } from "../dom.js";
import { counted } from "../format.js";
import { post } from "../server.js";
import { check, discard, drafts, edit, fileNames, isEdited, onFiles, project, readFiles, textOf } from "./files.js";

/** @param {boolean} restart */
export const apply = (restart) =>
  attempt(async () => {
    /** @type {string[]} */
    const changes = await post("/page/apply", { drafts: drafts(), restart });
    notify(restart ? "Applied, and back at time 0." : [`Applied, with ${counted(changes.length, "change")} to the control.`, ...changes].join("\n"));
    await check();
  });

/** @param {string} [folder] */
async function write(folder) {
  const written = drafts();
  try {
    await post("/page/save", { drafts: written, folder });
  } finally {
    await readFiles(written);
  }
}

/** @param {string} label @param {HTMLElement} input */
const labelledField = (label, input) => h("label", { class: "stacked" }, label, input);

const folderField = () => field("Folder", "", { value: `my-${project.saved.name}`, required: true });
const folderLabel = "An example is built in, so it is saved as a new project. Its folder, from where ffb was started:";

export async function save() {
  if (project.saved.dir) return attempt(async () => (await write(), notify(`Saved in ${project.saved.dir}.`)));
  const folder = folderField();
  const done = await ask("Save as a new project", [labelledField(folderLabel, folder)], "Save", { accept: () => write(folder.value) });
  if (done) notify(`Saved in ${project.saved.dir}. From now on that is the project.`);
}

export async function saveScenario() {
  const name = field("Scenario name", "the level transmitter fails", { required: true });
  const file = field("File", "", { value: "by-hand.scenario", required: true, pattern: ".+\\.scenario", title: "A name that ends with .scenario" });
  const folder = project.saved.dir ? undefined : folderField();
  const others = drafts().map((draft) => draft.name);
  let leftOut = 0;
  const accept = async () => {
    await check();
    if (!project.verdict.applied) throw new Error("The files are not those that run. Apply them first, so that the scenario is tested on what is saved.");
    if (project.verdict.scenarios.some((title) => title.toLowerCase() === `${file.value}: ${name.value.trim()}`.toLowerCase())) throw new Error("That file has a scenario of this name. Choose another.");
    /** @type {{text: string, leftOut: number}} */
    const script = await post("/page/desk", { do: "script", name: name.value });
    const [before, hadDraft] = [textOf(file.value), isEdited(file.value)];
    edit(file.value, (before.trim() && `${before.trimEnd()}\n\n`) + script.text);
    leftOut = script.leftOut;
    await write(folder?.value).catch((error) => {
      if (hadDraft) edit(file.value, before);
      else discard(file.value);
      throw error;
    });
  };
  const saved = await ask("Save this run as a scenario", [
    h("p", { class: "quiet" }, "It repeats what was done up to now, and expects the steps that followed."),
    labelledField("What it shows", name), labelledField("The file to add it to", file), folder && labelledField(folderLabel, folder),
    others.length > 0 && h("p", {}, `Your edits to ${others.join(", ")} are saved with it.`),
  ], "Save", { accept });
  if (!saved) return;
  const caveat = leftOut ? `\nThe edit has made ${counted(leftOut, "line")} untrue, which stand there as comments. Read them before you rely on it.` : "";
  notify(`Saved in ${file.value}, in ${project.saved.dir}. It passes.${caveat}`, leftOut > 0);
}

/** Resolves to the name of the file that was added, if one was. */
export async function addFile() {
  const name = field("File name", "checks.ffb", { required: true });
  const accept = async () => {
    if (fileNames().some((other) => other.toLowerCase() === name.value.toLowerCase())) throw new Error("The project has that file already.");
    await post("/page/check", { drafts: [{ name: name.value }] });
    edit(name.value, "");
  };
  return (await ask("Add a file", [labelledField("Its name in the project", name)], "Add", { accept })) ? name.value : undefined;
}

export function examplePicker() {
  const picker = select("Open an example", [], async (name) => {
    picker.value = "";
    const unsaved = drafts().map((draft) => draft.name).join(", ");
    if (unsaved && !(await ask("Leave this project?", [h("p", {}, `Your edits to ${unsaved} are not saved, and will be lost.`)], "Leave it"))) return;
    attempt(async () => (await post("/page/example", { name }), discard(), readFiles()));
  });
  onFiles(() => {
    picker.hidden = project.saved.examples.length === 0;
    sync(picker, ["", ...project.saved.examples], (name) => h("option", { value: name, hidden: !name }, name || "Examples"));
  });
  return picker;
}
