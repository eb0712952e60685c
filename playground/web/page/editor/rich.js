// The surface that CodeMirror gives.
import { tokensOf, wordAt } from "./syntax.js";

/** @import { EditorView, ViewUpdate } from "@codemirror/view" */
/** @import { Libraries } from "../types.js" */

/** @param {Libraries} cm @param {string} name */
function colouring(cm, name) {
  const colour = (/** @type {EditorView} */ { viewport, state: { doc } }) => {
    const marks = [];
    for (let n = doc.lineAt(viewport.from).number; n <= doc.lineAt(viewport.to).number; n++) {
      const line = doc.line(n);
      for (const { from, to, kind } of tokensOf(name, line.text)) marks.push(cm.Decoration.mark({ class: `token-${kind}` }).range(line.from + from, line.from + to));
    }
    return cm.Decoration.set(marks);
  };
  return cm.ViewPlugin.define((view) => {
    const plugin = {
      marks: colour(view),
      update: (/** @type {ViewUpdate} */ update) => void ((update.docChanged || update.viewportChanged) && (plugin.marks = colour(view))),
    };
    return plugin;
  }, { decorations: (plugin) => plugin.marks });
}

/** @param {Libraries} cm @param {import("./editor.js").Subject} subject @returns {import("./editor.js").Surface} */
export function richSurface(cm, { name, text, changed, complete }) {
  /** @type {import("@codemirror/state").StateEffectType<import("@codemirror/view").DecorationSet>} */
  const setSteps = cm.StateEffect.define();
  const steps = cm.StateField.define({
    create: () => cm.Decoration.none,
    update: (marks, change) => change.effects.find((effect) => effect.is(setSteps))?.value ?? marks.map(change.changes),
    provide: (field) => cm.EditorView.decorations.from(field),
  });
  let [known, typing] = [text, false];
  const view = new cm.EditorView({
    doc: text,
    extensions: [
      cm.lineNumbers(), cm.lintGutter(), cm.history(), cm.search({ top: true }), colouring(cm, name), steps,
      cm.autocompletion({
        icons: false,
        interactionDelay: 0,
        override: [({ state, pos, explicit }) => {
          const found = complete(state.doc.toString(), pos, explicit);
          return found ? { ...found, filter: false } : null;
        }],
      }),
      cm.keymap.of([{ key: "Tab", run: cm.acceptCompletion }, ...cm.defaultKeymap, ...cm.historyKeymap, ...cm.searchKeymap]),
      cm.EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
      cm.EditorView.contentAttributes.of({ "aria-label": name, tabindex: "0" }),
      cm.EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged || known === (known = state.doc.toString())) return;
        typing = true;
        changed(known);
        typing = false;
      }),
    ],
  });
  const lineAt = (/** @type {number} */ n) => view.state.doc.line(Math.min(n, view.state.doc.lines));
  return {
    element: view.dom,
    setText(text) {
      if (!typing && text !== known) view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: (known = text) } });
    },
    markProblems(problems) {
      view.dispatch(cm.setDiagnostics(view.state, problems.map(({ line, column, message, warning }) => {
        const [{ from: start, text }, severity] = [lineAt(line), /** @type {"warning" | "error"} */ (warning ? "warning" : "error")];
        const { from, to } = wordAt(text, column);
        return { from: start + from, to: start + to, severity, message };
      })));
    },
    markSteps(lines) {
      view.dispatch({ effects: setSteps.of(cm.Decoration.set(lines.map((n) => cm.Decoration.line({ class: "step-on" }).range(lineAt(n).from)), true)) });
    },
    goTo(line, column) {
      const anchor = Math.min(lineAt(line).from + column, lineAt(line).to);
      view.dispatch({ selection: { anchor }, effects: cm.EditorView.scrollIntoView(anchor, { y: "center" }) });
      view.focus();
    },
  };
}
