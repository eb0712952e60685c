// All that a dry run has, and the live page has not.
import { editorView } from "../editor/editor.js";
import { examplePicker } from "../editor/saving.js";
import { addView } from "../tabs.js";
import { instructorView } from "./instructor.js";
import { timeline } from "./timeline.js";
import { transport } from "./transport.js";

/** @param {import("../types.js").Libraries | undefined} libraries */
export function addDesk(libraries) {
  editorView(libraries);
  addView("Instructor", [instructorView()]);
  return { picker: examplePicker(), transport: transport(), timeline: timeline() };
}
