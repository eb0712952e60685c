/** @type {{keys: string, what: string, act: () => unknown}[]} */
export const shortcuts = [];

/**
 * Adds a shortcut. One without Ctrl leaves typing alone.
 * @param {string} keys like "r" or "Ctrl+s" @param {string} what which is empty for one that the help leaves out @param {() => unknown} act
 */
export const shortcut = (keys, what, act) => void shortcuts.push({ keys, what, act });

addEventListener("keydown", (event) => {
  const control = (event.ctrlKey || event.metaKey) && !event.altKey;
  const typing = event.target instanceof Element && event.target.matches("input:not([type=range], [type=checkbox]), textarea, select, [contenteditable]");
  const found = shortcuts.find(({ keys }) => keys.toLowerCase() === (control ? "ctrl+" : "") + event.key?.toLowerCase());
  if (!found || (!control && (typing || event.altKey && /\w/.test(event.key))) || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  event.stopPropagation();
  found.act();
}, { capture: true });
