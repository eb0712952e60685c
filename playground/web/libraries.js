// The entry of the bundle. The page loads that if it was there at the build, and does without it otherwise.
import "uplot/dist/uPlot.min.css";

export { default as uPlot } from "uplot";
export { acceptCompletion, autocompletion } from "@codemirror/autocomplete";
export { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
export { lintGutter, setDiagnostics } from "@codemirror/lint";
export { search, searchKeymap } from "@codemirror/search";
export { EditorState, StateEffect, StateField } from "@codemirror/state";
export { Decoration, EditorView, keymap, lineNumbers, ViewPlugin } from "@codemirror/view";
