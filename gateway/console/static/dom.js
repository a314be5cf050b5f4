// Building the page. Text only ever becomes text nodes, so markup in it stays text.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | null | undefined | (() => unknown)>} attributes
 *   A function listens for the event of that name.
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (typeof value === "string") element.setAttribute(name, value);
    else if (value) element.setAttribute(name, "");
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} text @param {string} tone */
export const tag = (text, tone) => el("span", { class: `tag ${tone}` }, text);

/** @param {string} key */
export const keyCap = (key) => el("kbd", { "aria-hidden": "true" }, key);

/** `at_patient` as "At patient". @param {string} name */
export function inWords(name) {
  const words = { enroute: "en route", ift: "transfer (IFT)" }[name] ?? name.replaceAll("_", " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** @type {WeakMap<Element, Map<string, {json: string, node: Element}>>} */
const drawn = new WeakMap();

/**
 * Makes `parent` show `items`, redrawing only those that changed. Focus stays on the element
 * with the same `data-focus`, so that an update never moves the keyboard to something else.
 * @template Item
 * @param {Element} parent
 * @param {Item[]} items
 * @param {(item: Item) => string} keyOf
 * @param {(item: Item) => Element} draw
 */
export function sync(parent, items, keyOf, draw) {
  const focused = document.activeElement;
  const focus = parent.contains(focused) ? focused?.getAttribute("data-focus") : null;
  const before = drawn.get(parent);
  const after = new Map(
    items.map((item) => {
      const json = JSON.stringify(item);
      const old = before?.get(keyOf(item));
      return [keyOf(item), old?.json === json ? old : { json, node: draw(item) }];
    }),
  );
  drawn.set(parent, after);
  for (const [key, old] of before ?? []) if (after.get(key) !== old) old.node.remove();
  let place = parent.firstElementChild;
  for (const { node } of after.values()) {
    if (node === place) place = node.nextElementSibling;
    else parent.insertBefore(node, place);
  }
  if (focus && document.activeElement !== focused) {
    const again = parent.querySelector(`[data-focus="${CSS.escape(focus)}"]`);
    if (again instanceof HTMLElement) again.focus({ preventScroll: true });
  }
}

let toastTimer = 0;

/** @param {string} text @param {"safe" | "caution" | "danger"} tone */
export function toast(text, tone) {
  const box = byId("toast");
  box.className = `message ${tone}`;
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => box.replaceChildren(), tone === "safe" ? 3000 : 10_000);
}

/** @param {unknown} error */
export const reasonOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Calls `handle` with each key, in lower case, that is not typing, held down or a browser shortcut.
 * @param {(key: string) => boolean} handle Returns whether it used the key.
 */
export function onShortcut(handle) {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    if (event.repeat && !event.key.startsWith("Arrow")) return;
    const typing = "input:not([type=radio]), textarea, select, dialog[open] *";
    if (event.target instanceof Element && event.target.matches(typing)) return;
    if (handle(event.key.toLowerCase())) event.preventDefault();
  });
}

/** Presses the button or link marked with this `data-key`. @param {string} key */
export function press(key, /** @type {ParentNode} */ within = document) {
  const target = within.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (target instanceof HTMLElement) target.click();
  return target !== null;
}

/** Moves the focus `step` places along `elements`. @param {Element[]} elements @param {number} step */
export function moveFocus(elements, step) {
  const at = elements.findIndex((element) => element.contains(document.activeElement));
  const next = elements[Math.max(0, Math.min(elements.length - 1, at < 0 ? 0 : at + step))];
  if (next instanceof HTMLElement) next.focus();
}
