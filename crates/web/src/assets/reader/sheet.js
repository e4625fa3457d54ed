// One page in the column: its picture, and the marks, text and links that lie over it.

import { cover, make, say } from "./dom.js";
import { Refusal } from "./server.js";
import { pictureSize } from "./sizes.js";
import { textLayer } from "./text.js";

/** @typedef {import("./queue.js").Job} Job */
/** @typedef {{ rect: import("./server.js").Rect, isCurrent: boolean }} Mark */

const OUTSIDE_LINK = /^(https?|mailto|tel):/i;

export class Sheet {
  #server;
  #description;
  #page;
  #note = make("p", { className: "note" });
  #marks = make("div", { className: "marks" });
  /** @type {HTMLImageElement | undefined} */
  #picture;
  /** The width of the sharpest picture that was answered, be it with a refusal. */
  #pixels = 0;
  #hasContents = false;

  /**
   * @param {import("./server.js").Server} server
   * @param {import("./server.js").Description} description
   * @param {number} page
   */
  constructor(server, description, page) {
    this.#server = server;
    this.#description = description;
    this.#page = page;
    this.#note.append(make("span", { className: "spinner" }));
    this.element = make("div", { className: "sheet" }, this.#note, this.#marks);
    this.element.dataset.page = String(page);
  }

  get isDrawn() {
    return this.#picture !== undefined;
  }

  /** @param {import("./layout.js").Box | undefined} box Without one, the page waits unseen. */
  place(box) {
    this.element.hidden = !box;
    for (const [name, pixels] of Object.entries(box ?? {})) this.element.style.setProperty(name, `${pixels}px`);
  }

  /** @param {Mark[]} marks */
  mark(marks) {
    const drawn = marks.map(({ rect, isCurrent }) => cover(make("mark", { className: isCurrent ? "current" : "" }), rect));
    this.#marks.replaceChildren(...drawn);
  }

  /**
   * @param {number} needed The width, in pixels, at which the picture should be sharp.
   * @returns {Job[]}
   */
  pictureJobs(needed) {
    const size = pictureSize(this.#description.pages[this.#page - 1], this.#description.scalable, needed);
    if (size.pixels <= this.#pixels) return [];
    return [{ key: `${this.#page} at ${size.pixels}`, run: (signal) => this.#draw(size, signal) }];
  }

  /** @returns {Job[]} */
  contentsJobs() {
    const { searchable, scalable } = this.#description;
    if (this.#hasContents || !this.isDrawn || !(searchable || scalable)) return [];
    return [{ key: `contents of ${this.#page}`, run: (signal) => this.#fill(signal) }];
  }

  /**
   * @param {import("./sizes.js").PictureSize} size
   * @param {AbortSignal} signal
   */
  async #draw({ pixels, query }, signal) {
    const page = this.#page;
    const alt = this.#description.pages.length > 1 ? say("pageOfFile", { page }) : say("previewOfFile");
    const picture = make("img", { alt, draggable: false });
    const onDelay = () => this.#note.replaceChildren(say("delayed"));
    try {
      picture.src = await this.#server.picture({ page, purpose: "reader", ...query }, { signal, onDelay });
      await picture.decode();
    } catch (error) {
      signal.throwIfAborted();
      // A page that has a picture keeps it, and only gets no sharper one.
      this.#pixels = Infinity;
      const cause = (error instanceof Refusal && error.message) || say("cannotShow");
      this.#note.replaceChildren(make("strong", {}, say("page", { page })), cause, " ", say("nextStep"));
      return;
    }
    signal.throwIfAborted();
    (this.#picture ?? this.#note).replaceWith(picture);
    this.#picture = picture;
    this.#pixels = pixels;
  }

  /** @param {AbortSignal} signal */
  async #fill(signal) {
    const { links, words } = await this.#server.contents(this.#page, signal).catch((error) => {
      if (error instanceof Refusal) return { links: [], words: null };
      throw error;
    });
    signal.throwIfAborted();
    this.#hasContents = true;
    const { width, height } = this.#description.pages[this.#page - 1];
    if (words) this.element.append(textLayer(words, width / height));
    for (const { rect, url, page, top } of links) {
      if (page) {
        this.element.append(cover(pageLink(page, top, { ariaLabel: say("goToPage", { page }) }), rect));
      } else if (url && OUTSIDE_LINK.test(url)) {
        const link = make("a", { href: url, title: url, ariaLabel: url, target: "_blank", rel: "noopener noreferrer" });
        this.element.append(cover(link, rect));
      }
    }
  }
}

/**
 * A link to a place in the document. place.js follows it.
 * @param {number} page
 * @param {number | null | undefined} top
 * @param {Partial<HTMLAnchorElement>} properties
 */
export function pageLink(page, top, properties) {
  const link = make("a", { href: `#page=${page}`, ...properties });
  link.dataset.top = String(top ?? 0);
  return link;
}
