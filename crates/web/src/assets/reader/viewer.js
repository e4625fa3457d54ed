// The column of pages. Only those near the screen exist as elements, however long the document is.

import { byId, clamp, holdOnly, range } from "./dom.js";
import { Layout } from "./layout.js";
import { Queue } from "./queue.js";
import { Sheet } from "./sheet.js";

/** @typedef {import("./layout.js").Zoom} Zoom */
/** @typedef {{ page: number, x: number, y: number }} Spot On a page, in fractions of it. */
/** @typedef {{ x: number, y: number }} Point On the screen, in pixels from the viewport's corner. */

const FETCHED_AHEAD = 2;
const FETCHED_BEHIND = 1;
/** Pages this near the screen keep their pictures. */
const KEPT = 3;
const REQUESTS_AT_ONCE = 3;
/** A page that is fetched ahead gets a picture no wider, because a large one takes much memory. */
const WIDEST_AHEAD = 2400;
const SCALES = [0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4];

/** Fires `change` after each scroll, jump or zoom. */
export class Viewer extends EventTarget {
  viewport = byId("viewport");
  /** The page that is being read. */
  current = 1;
  /** @type {Zoom} */
  zoom = "auto";
  /** Whether one page is shown at a time. */
  alone = false;

  #server;
  #description;
  #layout;
  #column = byId("column");
  /** @type {Map<number, Sheet>} */
  #sheets = new Map();
  #queue = new Queue(REQUESTS_AT_ONCE, () => this.#jobs());
  /** @type {(page: number) => import("./sheet.js").Mark[]} */
  #marksOf = () => [];
  /** Where the last jump left the viewport. Until it moves from there, the page jumped to stays current. */
  #restingAt = 0;

  /**
   * @param {import("./server.js").Server} server
   * @param {import("./server.js").Description} description
   */
  constructor(server, description) {
    super();
    this.#server = server;
    this.#description = description;
    this.count = description.pages.length;
    this.#layout = this.#lay(1);
    this.viewport.addEventListener("scroll", () => this.#scrolled());
    let width = this.viewport.clientWidth;
    new ResizeObserver(() => {
      if (!this.viewport.clientWidth) return;
      const spot = this.#spotAt({ x: width / 2, y: this.#layout.gap });
      width = this.viewport.clientWidth;
      this.show(spot, this.current);
    }).observe(this.viewport, { box: "border-box" });
  }

  get scale() {
    return this.#layout.scale(this.current, this.zoom);
  }

  get scrollsSideways() {
    return this.#layout.width > this.viewport.clientWidth;
  }

  /** What is at the top of the screen. */
  get spot() {
    return this.#spotAt(this.#top);
  }

  /**
   * Brings a spot to the top of the screen.
   * @param {Spot} spot
   */
  show(spot, current = spot.page) {
    this.#layout = this.#lay(spot.page);
    this.#pin(spot, this.#top, current);
  }

  /**
   * @param {number} page
   * @param {number} [top] In fractions of the page.
   */
  goTo(page, top = 0) {
    this.show({ page: clamp(page, 1, this.count), x: this.spot.x, y: top });
  }

  /** @param {number} pages Negative turns back. */
  turn(pages) {
    if (clamp(this.current + pages, 1, this.count) !== this.current) this.goTo(this.current + pages);
  }

  /**
   * Scrolls only if that part of the page is not in plain view.
   * @param {number} page
   * @param {import("./server.js").Rect} rect
   */
  reveal(page, [left, top, right, bottom]) {
    const { clientWidth, clientHeight } = this.viewport;
    const spot = { page, x: (left + right) / 2, y: (top + bottom) / 2 };
    if (this.#layout.has(page)) {
      const { x, y } = this.#pointOf(spot);
      const isCentral = (/** @type {number} */ fraction) => fraction > 0.1 && fraction < 0.9;
      if (isCentral(y / clientHeight) && (!this.scrollsSideways || isCentral(x / clientWidth))) return;
    }
    this.#layout = this.#lay(page);
    this.#pin(spot, { x: clientWidth / 2, y: clientHeight / 3 }, page);
  }

  /**
   * @param {Zoom} zoom
   * @param {Point} [from] What is there stays there, or moves `to` another point.
   * @param {Point} [to]
   */
  setZoom(zoom, from = this.#top, to = from) {
    const spot = this.#spotAt(from);
    const smallest = Math.min(0.25, this.#layout.scale(this.current, "page"));
    const largest = Math.max(...SCALES, this.#layout.scale(this.current, "width"));
    this.zoom = typeof zoom === "number" ? clamp(zoom, smallest, largest) : zoom;
    if (zoom === "page") return this.goTo(this.current);
    this.#layout = this.#lay(spot.page);
    this.#pin(spot, to, this.current);
  }

  /** @returns {Zoom} */
  get usualZoom() {
    return this.alone ? "page" : "auto";
  }

  /**
   * Zooms to the next round scale, or to the usual zoom if that lies on the way.
   * @param {1 | -1} direction
   */
  stepZoom(direction) {
    const usual = this.#layout.scale(this.current, this.usualZoom);
    const [next] = [usual, ...SCALES]
      .filter((scale) => (scale / this.scale - 1) * direction > 0.02)
      .sort((a, b) => (a - b) * direction);
    const middle = { x: this.viewport.clientWidth / 2, y: this.viewport.clientHeight / 2 };
    if (next) this.setZoom(next === usual ? this.usualZoom : next, this.count > 1 && !this.alone ? this.#top : middle);
  }

  /** @param {boolean} alone */
  setAlone(alone) {
    this.alone = alone;
    this.zoom = this.usualZoom;
    this.goTo(this.current);
  }

  /** @param {(page: number) => import("./sheet.js").Mark[]} marksOf */
  mark(marksOf) {
    this.#marksOf = marksOf;
    for (const [page, sheet] of this.#sheets) sheet.mark(marksOf(page));
  }

  /**
   * The pages whose pictures can be seen now.
   * @returns {{ page: number, ofPage: number, ofScreen: number }[]} How much of each height is visible.
   */
  onScreen() {
    // On a narrow screen, a panel takes the viewport's place.
    if (getComputedStyle(this.viewport).visibility !== "visible" || !this.viewport.clientHeight) return [];
    return this.#visible().filter(({ page }) => this.#sheets.get(page)?.isDrawn);
  }

  get #top() {
    return { x: this.viewport.clientWidth / 2, y: this.#layout.gap };
  }

  /** @param {number} around */
  #lay(around) {
    const screen = { width: this.viewport.clientWidth, height: this.viewport.clientHeight };
    const layout = new Layout(this.#description, screen, { zoom: this.zoom, around, alone: this.alone });
    Object.assign(this.#column.style, { width: `${layout.width}px`, height: `${layout.height}px` });
    return layout;
  }

  /**
   * @param {Point} point
   * @returns {Spot}
   */
  #spotAt(point) {
    const [x, y] = [point.x + this.viewport.scrollLeft, point.y + this.viewport.scrollTop];
    // Browsers round the position to which they scroll.
    const page = this.#layout.pageAt(y + 1);
    const { left, top, width, height } = this.#layout.box(page);
    return { page, x: (x - left) / width, y: (y - top) / height };
  }

  /**
   * @param {Spot} spot
   * @returns {Point}
   */
  #pointOf({ page, x, y }) {
    const { left, top, width, height } = this.#layout.box(page);
    return { x: left + x * width - this.viewport.scrollLeft, y: top + y * height - this.viewport.scrollTop };
  }

  /**
   * Scrolls a spot to a point of the screen.
   * @param {Spot} spot
   * @param {Point} point
   * @param {number} current
   */
  #pin(spot, point, current) {
    const { x, y } = this.#pointOf(spot);
    this.viewport.scrollBy(x - point.x, y - point.y);
    this.#restingAt = this.viewport.scrollTop;
    this.current = this.#visible().some(({ page }) => page === current) ? current : spot.page;
    this.#refresh();
  }

  #scrolled() {
    const visible = this.#visible();
    if (!visible.length) return;
    const isWhole = visible.some(({ page, ofPage }) => page === this.current && ofPage > 0.99);
    if (!isWhole && this.viewport.scrollTop !== this.#restingAt) {
      this.#restingAt = NaN;
      this.current = visible.reduce((most, next) => (next.ofScreen > most.ofScreen + 0.01 ? next : most)).page;
    }
    const beyond = [visible[0].page - 1, visible[visible.length - 1].page + 1];
    const runsOut = !this.alone && beyond.some((page) => page >= 1 && page <= this.count && !this.#layout.has(page));
    if (runsOut) this.show(this.spot, this.current);
    else this.#refresh();
  }

  #visible() {
    const { scrollTop, clientHeight } = this.viewport;
    const pages = range(this.#layout.pageAt(scrollTop), this.#layout.pageAt(scrollTop + clientHeight));
    const shares = pages.map((page) => {
      const { top, height } = this.#layout.box(page);
      const shown = Math.min(top + height, scrollTop + clientHeight) - Math.max(top, scrollTop);
      return { page, ofPage: shown / height, ofScreen: shown / clientHeight };
    });
    return shares.filter(({ ofPage }) => ofPage > 0);
  }

  /**
   * The visible pages and some around them.
   * @param {number} behind
   * @param {number} ahead
   */
  #around(behind, ahead) {
    const pages = [this.current, ...this.#visible().map(({ page }) => page)];
    return range(Math.max(1, Math.min(...pages) - behind), Math.min(this.count, Math.max(...pages) + ahead));
  }

  #refresh() {
    holdOnly(this.#column, this.#sheets, this.#around(KEPT, KEPT), (page) => {
      const sheet = new Sheet(this.#server, this.#description, page);
      sheet.mark(this.#marksOf(page));
      return sheet;
    });
    for (const [page, sheet] of this.#sheets) sheet.place(this.#layout.has(page) ? this.#layout.box(page) : undefined);
    this.#queue.review();
    this.dispatchEvent(new Event("change"));
  }

  #jobs() {
    if (!this.viewport.clientHeight) return [];
    const visible = new Set([this.current, ...this.#around(0, 0)]);
    const near = new Set([...visible, ...this.#around(0, FETCHED_AHEAD), ...this.#around(FETCHED_BEHIND, 0)]);
    const pictures = [...near].flatMap((page) => {
      const needed = this.#layout.box(this.#layout.has(page) ? page : this.current).width * devicePixelRatio;
      return this.#sheets.get(page)?.pictureJobs(visible.has(page) ? needed : Math.min(needed, WIDEST_AHEAD)) ?? [];
    });
    // A page's text is asked for only once the page is in view.
    const contents = [...visible].flatMap((page) => this.#sheets.get(page)?.contentsJobs() ?? []);
    return [...pictures, ...contents];
  }
}
