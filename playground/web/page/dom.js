/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. A key that starts with "on" is a listener, and a false or missing value is no attribute. Text stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} [attributes]
 * @param {(Child | Child[])[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(key, value === true ? "" : String(value));
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** @param {string} label @param {(event: MouseEvent) => unknown} onclick @param {Record<string, string | boolean | undefined>} [attributes] */
export const button = (label, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, label);

/** @param {() => unknown} submit @param {Child[]} children */
export const form = (submit, ...children) =>
  h("form", { class: "row", onsubmit: (/** @type {Event} */ event) => (event.preventDefault(), submit()) }, children);

/** @param {string} label @param {[value: string | number, text: string][]} options @param {(value: string) => unknown} [changed] */
export function select(label, options, changed = () => {}) {
  /** @type {HTMLSelectElement} */
  const element = h("select", { "aria-label": label, onchange: () => changed(element.value) }, options.map(([value, text]) => h("option", { value }, text)));
  return element;
}

/** @param {string} label @param {string} [placeholder] @param {Record<string, string | boolean>} [attributes] */
export const field = (label, placeholder = label, attributes = {}) =>
  h("input", { "aria-label": label, placeholder, autocomplete: "off", spellcheck: "false", ...attributes });

/** @param {string[]} headings @param {HTMLElement} body */
export const table = (headings, body) => h("table", {}, h("thead", {}, h("tr", {}, headings.map((text) => h("th", {}, text)))), body);

/** Leaves a text that is the same alone, and with it a selection. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const keys = new WeakMap();

/**
 * Makes a container's children those of the items. The element of an unchanged item stays, with its focus and what was typed into it.
 * @template Item
 * @param {Element} container @param {Item[]} items @param {(item: Item) => Element} build
 */
export function sync(container, items, build) {
  const old = Map.groupBy([...container.children], (child) => keys.get(child));
  const children = items.map((item) => {
    const key = JSON.stringify(item);
    const child = old.get(key)?.shift() ?? build(item);
    keys.set(child, key);
    return child;
  });
  for (const child of [...old.values()].flat()) child.remove();
  children.forEach((child, i) => container.children[i] === child || container.insertBefore(child, container.children[i] ?? null));
}

/** Reads a drawing from the server, which has escaped its text. @param {string} text */
export const svg = (text) => document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true);

/**
 * Makes buttons of a drawing's parts, with one stop for Tab and the arrow keys between them.
 * @param {Element} drawing @param {string} attribute which marks and names a part @param {(name: string) => unknown} press
 */
export function pressable(drawing, attribute, press) {
  const parts = /** @type {SVGElement[]} */ ([...drawing.querySelectorAll(`[${attribute}]`)]);
  parts.forEach((part, i) => {
    const name = part.getAttribute(attribute) ?? "";
    Object.assign(part, { role: "button", tabIndex: i === 0 ? 0 : -1, ariaLabel: name });
    part.addEventListener("click", () => press(name));
    part.addEventListener("keydown", (event) => {
      const next = parts[i + ({ ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key] ?? NaN)];
      if (event.key === "Enter" || event.key === " ") press(name);
      else if (!next) return;
      else [part.tabIndex, next.tabIndex] = [-1, 0];
      next?.focus();
      event.preventDefault();
    });
  });
}

/** Offers the names that fit what is typed, for a list of all could be too long for the browser. @param {HTMLInputElement} input @param {() => string[]} names */
export function suggest(input, names) {
  const list = h("datalist", { id: `names-${input.ariaLabel?.replaceAll(" ", "-")}` });
  const fill = () => sync(list, names().filter((name) => name.toLowerCase().includes(input.value.toLowerCase())).slice(0, 200), (value) => h("option", { value }));
  input.setAttribute("list", list.id);
  input.addEventListener("focus", fill);
  input.addEventListener("input", fill);
  return list;
}
