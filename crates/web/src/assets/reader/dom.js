// The elements and the words that the server put into the reader's page.

/** @typedef {import("./server.js").Rect} Rect */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element #${id}.`);
  return found;
}

export const reader = byId("reader");

/**
 * A sentence in the visitor's language. `{name}` is the file's.
 * @param {string} name As in the `dataset` of `#words`.
 * @param {Record<string, string | number>} [values]
 */
export function say(name, values = {}) {
  const { dataset } = byId("words");
  return (dataset[name] ?? name).replace(/\{(\w+)\}/g, (_, key) => String(values[key] ?? dataset[key]));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Lays an element over a part of its page.
 * @template {HTMLElement} T
 * @param {T} element
 * @param {Rect} rect
 */
export function cover(element, [left, top, right, bottom]) {
  for (const [name, fraction] of Object.entries({ left, top, width: right - left, height: bottom - top })) {
    element.style.setProperty(name, `${fraction * 100}%`);
  }
  return element;
}

/**
 * Makes `parent` hold the items of these pages and no others, in their order. Those that stay are not
 * touched, so they keep their focus and selection.
 * @template {{ element: HTMLElement }} Item
 * @param {HTMLElement} parent
 * @param {Map<number, Item>} items By page.
 * @param {number[]} pages Ascending.
 * @param {(page: number) => Item} create
 */
export function holdOnly(parent, items, pages, create) {
  for (const [page, { element }] of items) {
    if (pages.includes(page)) continue;
    element.remove();
    items.delete(page);
  }
  pages.forEach((page, index) => {
    if (items.has(page)) return;
    const item = create(page);
    items.set(page, item);
    parent.insertBefore(item.element, parent.children[index] ?? null);
  });
}

/**
 * Both ends are included.
 * @param {number} first
 * @param {number} last
 */
export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
