// The side panel, with thumbnails of the pages and the document's outline.

import { byId, clamp, holdOnly, make, range, say } from "./dom.js";
import { Queue } from "./queue.js";
import { pageLink } from "./sheet.js";

/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {import("./server.js").Server} Server */
/** @typedef {import("./server.js").Description} Description */

/** The largest thumbnail that the server gives. */
const PICTURE = { width: 240, height: 240 };
/** In CSS pixels. */
const BOX = { width: 140, height: 160 };
/** The page's number and the space around it. */
const CAPTION_HEIGHT = 44;
const NARROWEST_CELL = 164;
const REQUESTS_AT_ONCE = 2;

/**
 * @param {Viewer} viewer
 * @param {Server} server
 * @param {Description} description
 */
export function fillPanel(viewer, server, description) {
  new Thumbnails(viewer, server, description);
  if (!description.outline.length) return;
  fillOutline(viewer, description.outline);
  const tabs = ["thumbnails", "outline"];
  byId("panel-tabs").hidden = false;
  for (const chosen of tabs) {
    byId(`show-${chosen}`).addEventListener("click", () => {
      for (const tab of tabs) {
        byId(tab).hidden = tab !== chosen;
        byId(`show-${tab}`).ariaPressed = String(tab === chosen);
      }
    });
  }
}

/**
 * @param {Viewer} viewer
 * @param {import("./server.js").Heading[]} headings
 */
function fillOutline(viewer, headings) {
  const links = headings.map(({ title, level, page, top }) => {
    const link = pageLink(page, top, {});
    link.append(make("bdi", {}, title), " ", make("span", { className: "muted" }, String(page)));
    link.style.setProperty("--level", String(Math.min(level, 5)));
    byId("outline").append(make("li", { ariaLevel: String(level + 1) }, link));
    return link;
  });
  viewer.addEventListener("change", () => {
    const reached = Math.max(...headings.map(({ page }) => page).filter((page) => page <= viewer.current));
    markCurrent(byId("outline"), links[headings.findIndex(({ page }) => page === reached)]);
  });
}

/**
 * @param {HTMLElement} list
 * @param {HTMLElement | undefined} link
 */
function markCurrent(list, link) {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  link?.setAttribute("aria-current", "true");
}

/** A grid of which only the rows near the screen exist. It fetches nothing while it is closed. */
class Thumbnails {
  #viewer;
  #server;
  #pages;
  #rowHeight;
  #list = byId("thumbnails");
  #grid = make("div");
  /** @type {Map<number, { element: HTMLElement, frame: HTMLElement, isAnswered: boolean }>} */
  #cells = new Map();
  #queue = new Queue(REQUESTS_AT_ONCE, () => this.#jobs());

  /**
   * @param {Viewer} viewer
   * @param {Server} server
   * @param {Description} description
   */
  constructor(viewer, server, { pages }) {
    this.#viewer = viewer;
    this.#server = server;
    this.#pages = pages;
    const usual = pages[Math.floor(pages.length / 2)];
    this.#rowHeight = Math.round(clamp((BOX.width * usual.height) / usual.width, 48, BOX.height)) + CAPTION_HEIGHT;
    this.#list.append(this.#grid);
    this.#list.addEventListener("scroll", () => this.#refresh());
    new ResizeObserver(() => this.#follow()).observe(this.#list);
    let followed = viewer.current;
    viewer.addEventListener("change", () => {
      if (followed !== viewer.current) this.#follow();
      followed = viewer.current;
    });
  }

  get #columns() {
    return Math.max(1, Math.floor(this.#list.clientWidth / NARROWEST_CELL));
  }

  /** @param {number} page */
  #topOf(page) {
    return Math.floor((page - 1) / this.#columns) * this.#rowHeight;
  }

  /** Keeps the current page's thumbnail in view. */
  #follow() {
    this.#grid.style.height = `${this.#topOf(this.#pages.length) + this.#rowHeight}px`;
    const [top, room] = [this.#topOf(this.#viewer.current), this.#list.clientHeight - this.#rowHeight];
    if (top < this.#list.scrollTop || top > this.#list.scrollTop + room) this.#list.scrollTop = top - room / 2;
    this.#refresh();
  }

  #refresh() {
    const [{ scrollTop, clientHeight }, columns] = [this.#list, this.#columns];
    const first = Math.max(0, Math.floor(scrollTop / this.#rowHeight) - 1) * columns + 1;
    const last = Math.min(this.#pages.length, (Math.ceil((scrollTop + clientHeight) / this.#rowHeight) + 1) * columns);
    holdOnly(this.#grid, this.#cells, clientHeight ? range(first, last) : [], (page) => this.#cell(page));
    for (const [page, { element }] of this.#cells) {
      const [left, width] = [((page - 1) % columns) / columns, 1 / columns].map((share) => `${share * 100}%`);
      Object.assign(element.style, { left, width, top: `${this.#topOf(page)}px`, height: `${this.#rowHeight}px` });
    }
    markCurrent(this.#grid, this.#cells.get(this.#viewer.current)?.element);
    this.#queue.review();
  }

  /** @param {number} page */
  #cell(page) {
    const { width, height } = this.#pages[page - 1];
    const scale = Math.min(BOX.width / width, (this.#rowHeight - CAPTION_HEIGHT) / height);
    const frame = make("span", { className: "frame" });
    Object.assign(frame.style, { width: `${width * scale}px`, height: `${height * scale}px` });
    const element = pageLink(page, 0, { ariaLabel: say("page", { page }) });
    element.append(frame, String(page));
    return { element, frame, isAnswered: false };
  }

  /** @returns {import("./queue.js").Job[]} */
  #jobs() {
    const waiting = [...this.#cells].filter(([, cell]) => !cell.isAnswered).sort(([a], [b]) => a - b);
    return waiting.map(([page, cell]) => ({
      key: String(page),
      run: async (signal) => {
        try {
          const src = await this.#server.picture({ page, purpose: "thumbnail", ...PICTURE }, { signal });
          cell.frame.replaceChildren(make("img", { src, alt: "" }));
        } finally {
          cell.isAnswered ||= !signal.aborted;
        }
      },
    }));
  }
}
