// Finds words. The server says only where they are, so the document's text stays with it.

import { byId, say } from "./dom.js";
import { Refusal, ignoreRefusal, pause } from "./server.js";

/** @typedef {import("./server.js").Match} Match */

const TYPING_PAUSE = 400;

export class Search {
  #viewer;
  #server;
  #form = byId("search");
  #input = /** @type {HTMLInputElement} */ (byId("query"));
  #status = byId("matches");
  #toggle = byId("toggle-search");
  /** @type {Match[]} */
  #matches = [];
  /** Among the matches, or -1. */
  #index = -1;
  #isComplete = true;
  #controller = new AbortController();

  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {import("./server.js").Server} server
   */
  constructor(viewer, server) {
    this.#viewer = viewer;
    this.#server = server;
    this.#toggle.hidden = false;
    this.#toggle.addEventListener("click", () => (this.isOpen ? this.close() : this.open()));
    this.#input.addEventListener("input", () => void this.#find(this.#input.value));
    this.#input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      this.step(event.shiftKey ? -1 : 1);
    });
    byId("previous-match").addEventListener("click", () => this.step(-1));
    byId("next-match").addEventListener("click", () => this.step(1));
    byId("close-search").addEventListener("click", () => this.close());
  }

  get isOpen() {
    return !this.#form.hidden;
  }

  open() {
    if (!this.isOpen) void this.#find(this.#input.value);
    this.#form.hidden = false;
    this.#toggle.ariaExpanded = "true";
    this.#input.focus();
    this.#input.select();
  }

  close() {
    void this.#find("");
    this.#form.hidden = true;
    this.#toggle.ariaExpanded = "false";
    this.#viewer.viewport.focus();
  }

  /** @param {1 | -1} direction */
  step(direction) {
    const { length } = this.#matches;
    if (!length) return;
    this.#select((this.#index + direction + length) % length);
  }

  /** @param {string} query */
  async #find(query) {
    this.#controller.abort();
    const { signal } = (this.#controller = new AbortController());
    [this.#matches, this.#index, this.#isComplete] = [[], -1, false];
    this.#status.textContent = "";
    this.#viewer.mark(() => []);
    if (!query.trim()) return;
    try {
      await pause(TYPING_PAUSE, signal);
      this.#show();
      for await (const matches of this.#server.search(query, signal)) {
        this.#matches = this.#matches.concat(matches);
        const ahead = this.#matches.findIndex(({ page }) => page >= this.#viewer.current);
        // Matches that arrive later must not pull the visitor back to the current one.
        if (this.#index < 0 && ahead >= 0) this.#select(ahead);
        else this.#show();
      }
      this.#isComplete = true;
      if (this.#index < 0 && this.#matches.length) this.#select(0);
      else this.#show();
    } catch (error) {
      ignoreRefusal(error);
      if (error instanceof Refusal) this.#status.textContent = error.status === 422 ? say("typeMore") : error.message;
    }
  }

  /** @param {number} index */
  #select(index) {
    const { page, rects } = this.#matches[index];
    this.#index = index;
    this.#viewer.reveal(page, rects[0] ?? [0, 0, 1, 0]);
    this.#show();
  }

  #show() {
    const [matches, current] = [this.#matches, this.#matches[this.#index]];
    const count = this.#isComplete ? matches.length : `${matches.length}…`;
    const pending = say(this.#isComplete ? "noMatches" : "searching");
    this.#status.textContent = current ? say("matchOf", { match: this.#index + 1, matches: count }) : pending;
    this.#viewer.mark((page) =>
      matches
        .filter((match) => match.page === page)
        .flatMap((match) => match.rects.map((rect) => ({ rect, isCurrent: match === current }))),
    );
  }
}
