// The project's files, what has been typed into them, and what the server makes of that.
import { notify } from "../dialog.js";
import { get, post } from "../server.js";

/** @import { FileList, SavedFile, Verdict } from "../types.js" */
/** @typedef {{name: string, text: string, stamp: string}} Draft the stamp is that of the file that it began as */

export const project = {
  /** @type {FileList} */
  saved: { name: "", dir: "", examples: [], files: [], functions: {}, types: [] },
  /** @type {Verdict} */
  verdict: { problems: [], loads: true, applied: true, running: true, steps: [], scenarios: [] },
  /** False while the verdict is that of an older text. */
  checked: false,
};

/** @type {Map<string, Draft>} */
let edited = new Map();
/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export const onFiles = (listener) => void listeners.push(listener);
const tell = () => listeners.forEach((listener) => listener());

export const drafts = () => [...edited.values()];

/** @param {string} name @returns {SavedFile | undefined} */
export const savedFile = (name) => project.saved.files.find((file) => file.name === name);

export const fileNames = () => [...new Set([...project.saved.files.map(({ name }) => name), ...edited.keys()])];

/** @param {string} name */
export const textOf = (name) => edited.get(name)?.text ?? savedFile(name)?.text ?? "";

/** @param {string} name */
export const isEdited = (name) => edited.has(name);

/** Tells whether someone else has changed a file since its draft was begun. @param {string} name */
export const isContested = (name) => edited.has(name) && savedFile(name) !== undefined && savedFile(name)?.stamp !== edited.get(name)?.stamp;

export const identity = () => project.saved.dir + "/" + project.saved.name;

let [checkTimer, checks] = [0, 0];

/** Asks for the verdict now. */
export async function check() {
  const mine = ++checks;
  clearTimeout(checkTimer);
  /** @type {Verdict | undefined} */
  const verdict = await post("/page/check", { drafts: drafts() }).catch(() => undefined);
  if (mine !== checks) return;
  if (verdict) [project.verdict, project.checked] = [verdict, true];
  else checkTimer = setTimeout(check, 2000);
  tell();
}

/** Keeps the drafts for a reload of the tab, but for the largest if the browser has no room. */
function remember() {
  for (const kept = drafts().sort((a, b) => a.text.length - b.text.length); ; kept.pop()) {
    try {
      return sessionStorage.setItem(identity(), JSON.stringify(kept));
    } catch {
      if (kept.length === 0) return;
    }
  }
}

function changed() {
  remember();
  [project.checked, checks] = [false, checks + 1];
  clearTimeout(checkTimer);
  checkTimer = setTimeout(check, 250);
  tell();
}

/** @param {string} name @param {string} text */
export function edit(name, text) {
  const saved = savedFile(name);
  if (saved?.text === text) edited.delete(name);
  else edited.set(name, { name, text, stamp: edited.get(name)?.stamp ?? saved?.stamp ?? "" });
  changed();
}

/** Drops a draft, or with no name all. @param {string} [name] */
export function discard(name) {
  if (name === undefined) edited.clear();
  else edited.delete(name);
  changed();
}

/** Lets a draft replace the file as it is now. @param {string} name */
export function insist(name) {
  edited.set(name, { name, text: textOf(name), stamp: savedFile(name)?.stamp ?? "" });
  changed();
}

let reads = 0;

/** Reads the files again. Those with no draft follow the disk. @param {Draft[]} [written] what has just been saved */
export async function readFiles(written = []) {
  const mine = ++reads;
  /** @type {FileList} */
  const saved = await get("files");
  if ((mine !== reads || JSON.stringify(saved) === JSON.stringify(project.saved)) && written.length === 0) return;
  const before = identity();
  project.saved = saved;
  if (identity() !== before) {
    if (edited.size > 0 && written.length === 0) notify("Another project has been opened. Your unsaved edits come back when the one before is.", true);
    if (written.length) sessionStorage.removeItem(before);
    else edited = new Map(JSON.parse(sessionStorage.getItem(identity()) ?? "[]").map((/** @type {Draft} */ draft) => [draft.name, draft]));
  }
  for (const { name, text } of drafts()) {
    const file = savedFile(name);
    if (file?.text === text) edited.delete(name);
    else if (file && written.some((draft) => draft.name === name && draft.text === file.text)) edited.set(name, { name, text, stamp: file.stamp }); // typed during the save
  }
  changed();
}

addEventListener("beforeunload", (event) => edited.size > 0 && event.preventDefault());
