import { button, h } from "./dom.js";

/** @import { Child } from "./dom.js" */

export const notices = h("div", { class: "notices", "aria-live": "polite" });

/** Tells what has happened. A failure stays until it is closed, or the next notice comes. @param {string} text */
export function notify(text, failed = false) {
  /** @type {HTMLElement} */
  const notice = h("div", { class: failed ? "notice failed" : "notice", role: failed && "alert" }, h("pre", { tabindex: 0 }, text), button("Close", () => notice.remove()));
  notices.replaceChildren(notice);
  if (!failed) setTimeout(() => notice.remove(), 6000);
}

/** @param {unknown} error */
export const reasonOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Asks in a dialog, and resolves to whether it was accepted. If accept fails, the dialog stays and says why.
 * @param {string} title @param {Child[]} content @param {string} verb
 * @param {{accept?: () => unknown, cancel?: string}} [options] with an empty cancel there is no such button
 * @returns {Promise<boolean>}
 */
export function ask(title, content, verb, { accept, cancel = "Cancel" } = {}) {
  const problem = h("pre", { class: "critical", role: "alert" });
  const submit = h("button", { class: "primary" }, verb);
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await accept?.();
      dialog.close("accepted");
    } catch (error) {
      problem.textContent = reasonOf(error);
    }
    submit.disabled = false;
  };
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title },
    h("form", { onsubmit }, h("h2", {}, title), content, problem, h("div", { class: "row end" }, cancel && button(cancel, () => dialog.close()), submit)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => (dialog.remove(), resolve(dialog.returnValue === "accepted"))));
}
