// Tells the server which pages were on screen, and for how long. It would rather say too little than too much.

import { ignoreRefusal } from "./server.js";

const TICK = 250;
/** A page is on screen when it shows this much of its height, or fills this much of the screen's. */
const SHARE_OF_PAGE = 0.5;
const SHARE_OF_SCREEN = 0.4;
/** A shorter stay is only scrolling past. */
const SHORTEST_STAY = 1000;
/** After this long without input, the visitor has probably walked away. */
const IDLE_AFTER = 90_000;
/** A longer gap between ticks means that the machine slept. */
const LONGEST_TICK = 1000;
const REPORT_NEW_PAGE_AFTER = 2000;
const REPORT_EVERY = 30_000;
const INPUTS = ["pointerdown", "pointermove", "keydown", "wheel", "touchmove", "scroll"];

export class Reading {
  #viewer;
  #server;
  /** @type {Map<number, { lasted: number, held: number }>} The pages on screen. Time is held until the stay counts. */
  #stays = new Map();
  /** @type {Map<number, number>} Milliseconds by page. */
  #unreported = new Map();
  /** @type {Set<number>} */
  #seen = new Set();
  #lastTick = performance.now();
  #lastInput = performance.now();
  #reportAt = Infinity;

  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {import("./server.js").Server} server
   */
  constructor(viewer, server) {
    this.#viewer = viewer;
    this.#server = server;
    for (const type of INPUTS) {
      addEventListener(type, () => (this.#lastInput = performance.now()), { capture: true, passive: true });
    }
    document.addEventListener("visibilitychange", () => {
      this.#lastTick = this.#lastInput = performance.now();
      this.#stays.clear();
      void this.report();
    });
    addEventListener("pagehide", () => void this.report());
    setInterval(() => this.#tick(), TICK);
  }

  #tick() {
    const now = performance.now();
    const elapsed = Math.min(now - this.#lastTick, LONGEST_TICK);
    this.#lastTick = now;
    const isReading = document.visibilityState === "visible" && now - this.#lastInput < IDLE_AFTER;
    const visible = isReading ? this.#viewer.onScreen() : [];
    const shown = visible.filter(({ ofPage, ofScreen }) => ofPage >= SHARE_OF_PAGE || ofScreen >= SHARE_OF_SCREEN);
    const filled = shown.reduce((sum, { ofScreen }) => sum + ofScreen, 0);

    const before = this.#stays;
    this.#stays = new Map();
    for (const { page, ofScreen } of shown) {
      const stay = before.get(page);
      const lasted = stay ? stay.lasted + elapsed : 0;
      const held = stay ? stay.held + (elapsed * ofScreen) / filled : 0;
      const counts = lasted >= SHORTEST_STAY;
      if (counts) this.#add(page, held);
      this.#stays.set(page, { lasted, held: counts ? 0 : held });
    }
    if (now >= this.#reportAt) void this.report();
  }

  /**
   * @param {number} page
   * @param {number} milliseconds
   */
  #add(page, milliseconds) {
    this.#unreported.set(page, (this.#unreported.get(page) ?? 0) + milliseconds);
    const delay = this.#seen.has(page) ? REPORT_EVERY : REPORT_NEW_PAGE_AFTER;
    this.#reportAt = Math.min(this.#reportAt, performance.now() + delay);
    this.#seen.add(page);
  }

  /** Sends what has not been reported yet. */
  async report() {
    const pages = [...this.#unreported].map(([page, time]) => ({ page, milliseconds: Math.floor(time) }));
    this.#unreported.clear();
    this.#reportAt = Infinity;
    if (!pages.length) return;
    const hasArrived = await this.#server.report(pages).catch(ignoreRefusal);
    // The pages are told again, but not their time, which may have been counted.
    if (hasArrived === false) for (const { page } of pages) this.#add(page, 0);
  }
}
