// Where each page lies in the column that scrolls. This is arithmetic only.

import { NATURAL_DPI } from "./sizes.js";

/** @typedef {import("./server.js").Size} Size */
/** @typedef {"auto" | "width" | "page" | number} Zoom A number is a scale, and 1 is the printed size. */
/** @typedef {{ left: number, top: number, width: number, height: number }} Box In CSS pixels. */

const CSS_DPI = 96;
/** Lines of a wider page are tiring to read. */
const LARGEST_AUTOMATIC_SCALE = 1.25;
/** Browsers cut an element off at a height of some millions of pixels. */
const TALLEST_COLUMN = 4_000_000;
/** Bounds how many pages can be on screen. */
const LOWEST_ROW = 48;

export class Layout {
  #description;
  #room;
  /** @type {Box[]} */
  #boxes = [];

  /**
   * Lays out all pages if they fit into one column, and else as many as fit around one.
   * @param {import("./server.js").Description} description
   * @param {Size} screen
   * @param {{ zoom: Zoom, around: number, alone: boolean }} view `alone` lays out only that one page.
   */
  constructor(description, screen, { zoom, around, alone }) {
    /** The space around a page. */
    this.gap = alone ? 0 : screen.width < 640 ? 6 : 16;
    this.#description = description;
    this.#room = { width: screen.width - 2 * this.gap, height: screen.height - 2 * this.gap };

    const sizes = description.pages.map((_, index) => this.#size(index + 1, zoom));
    const rowOf = (/** @type {Size} */ size) => Math.max(size.height + this.gap, LOWEST_ROW);
    const tallestRow = Math.max(...sizes.map(rowOf));
    const reach = alone ? 0 : Math.max(2, Math.floor(TALLEST_COLUMN / tallestRow / 2));
    this.first = Math.max(1, around - reach);
    this.last = Math.min(sizes.length, around + reach);

    const laid = sizes.slice(this.first - 1, this.last);
    const needed = laid.reduce((sum, size) => sum + rowOf(size), this.gap);
    this.width = Math.max(screen.width, ...laid.map(({ width }) => width + 2 * this.gap));
    this.height = Math.max(screen.height, needed);
    let top = Math.floor((this.height - needed) / 2) + this.gap;
    for (const size of laid) {
      this.#boxes.push({ left: Math.floor((this.width - size.width) / 2), top, ...size });
      top += rowOf(size);
    }
  }

  /** @param {number} page */
  has(page) {
    return this.first <= page && page <= this.last;
  }

  /** @param {number} page One that is laid out. */
  box(page) {
    return this.#boxes[page - this.first];
  }

  /**
   * The last page that starts at or above this height, or else the first.
   * @param {number} y
   */
  pageAt(y) {
    const below = this.#boxes.findIndex(({ top }) => top > y);
    return below < 0 ? this.last : this.first + Math.max(0, below - 1);
  }

  /**
   * Each page is fitted by itself, so one wide table does not shrink the pages around it.
   * @param {number} page
   * @param {Zoom} zoom
   */
  scale(page, zoom) {
    if (typeof zoom === "number") return zoom;
    const { width, height } = this.#printedSize(page);
    const byWidth = this.#room.width / width;
    const whole = Math.min(byWidth, this.#room.height / height);
    if (zoom !== "auto") return zoom === "width" ? byWidth : whole;

    const { scalable, searchable, pages } = this.#description;
    if (!scalable && !searchable && pages.length === 1) return Math.min(whole, 1);
    if (width > height && scalable) return whole;
    return Math.min(byWidth, scalable ? LARGEST_AUTOMATIC_SCALE : 0.85);
  }

  /** @param {number} page */
  #printedSize(page) {
    const { width, height } = this.#description.pages[page - 1];
    const factor = this.#description.scalable ? CSS_DPI / NATURAL_DPI : 1;
    return { width: width * factor, height: height * factor };
  }

  /**
   * @param {number} page
   * @param {Zoom} zoom
   */
  #size(page, zoom) {
    const [{ width, height }, scale] = [this.#printedSize(page), this.scale(page, zoom)];
    const pixels = (/** @type {number} */ side) => Math.max(1, Math.round(side * scale));
    return { width: pixels(width), height: pixels(height) };
  }
}
