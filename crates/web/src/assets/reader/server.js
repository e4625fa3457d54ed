// The routes below a file of a link. docs/reader.md says what the reader asks of them, and when.

/** @typedef {[left: number, top: number, right: number, bottom: number]} Rect In fractions of the page. */
/** @typedef {{ width: number, height: number }} Size */
/** @typedef {{ title: string, level: number, page: number, top: number | null }} Heading */
/** @typedef {{ rect: Rect, url?: string, page?: number, top?: number | null }} Link */
/** @typedef {{ text: string, rect: Rect, ends_line: boolean }} Word */
/** @typedef {{ page: number, rects: Rect[] }} Match */
/** @typedef {{ page: number, milliseconds: number }} Stay */
/**
 * @typedef {object} Description
 * @property {string} version
 * @property {Size[]} pages In pixels, at 144 dots per inch where the document is scalable.
 * @property {boolean} scalable
 * @property {boolean} searchable
 * @property {boolean} text
 * @property {Heading[]} outline
 */
/** @typedef {{ body?: object, signal?: AbortSignal, onDelay?: () => void }} Options */

const LONGEST_PAUSE = 15_000;
/** The link has ended, or the file is gone or has changed. Nothing more will be served to this page. */
const FINAL_STATUSES = [401, 403, 404, 409, 410];

/** An answer that asking again would not change. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{ code?: string, message?: string, detail?: string }} problem
   */
  constructor(status, { code, message, detail }) {
    super(message ?? detail ?? "");
    this.status = status;
    this.code = code;
  }
}

/**
 * Lets through every error but a refusal or a cancelled request.
 * @param {unknown} error
 */
export function ignoreRefusal(error) {
  const isCancelled = error instanceof DOMException && error.name === "AbortError";
  if (!isCancelled && !(error instanceof Refusal)) throw error;
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} [signal]
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

export class Server {
  #file;
  #onEnd;
  #version = "";
  /** @type {Refusal | undefined} */
  #ending;

  /**
   * @param {string} file The file's path.
   * @param {(refusal: Refusal) => void} onEnd Called once, when nothing more can be read.
   */
  constructor(file, onEnd) {
    this.#file = file;
    this.#onEnd = onEnd;
  }

  /**
   * @param {Options} options
   * @returns {Promise<Description>}
   */
  async describe(options) {
    const description = await this.#json("/document", options);
    this.#version = description.version;
    return description;
  }

  /**
   * The picture as a `data:` URL. An `img` that fetched it could not tell why it was refused.
   * @param {{ page: number, purpose: "reader" | "thumbnail", width?: number, height?: number, dpi?: number }} which
   * @param {Options} options
   * @returns {Promise<string>}
   */
  async picture(which, options) {
    const fields = Object.entries({ ...which, format: "auto", version: this.#version });
    const query = new URLSearchParams(fields.map(([name, value]) => [name, String(value)]));
    const blob = await this.#persist(`/preview?${query}`, options);
    return new Promise((resolve, reject) => {
      const file = new FileReader();
      file.onload = () => resolve(String(file.result));
      file.onerror = () => reject(file.error);
      file.readAsDataURL(blob);
    });
  }

  /**
   * @param {number} page
   * @param {AbortSignal} signal
   * @returns {Promise<{ links: Link[], words: Word[] | null }>}
   */
  contents(page, signal) {
    return this.#json(`/pages/${page}?version=${this.#version}`, { signal });
  }

  /**
   * Yields the matches of a few pages at a time, from the first page to the last.
   * @param {string} query
   * @param {AbortSignal} signal
   * @returns {AsyncGenerator<Match[]>}
   */
  async *search(query, signal) {
    for (let page = 1; page; ) {
      const found = await this.#json("/search", { body: { query, from_page: page, version: this.#version }, signal });
      signal.throwIfAborted();
      yield found.matches;
      page = found.next_page;
    }
  }

  /**
   * Sends once, even while the tab closes. A report whose answer is lost may have been counted.
   * @param {Stay[]} pages
   * @returns {Promise<boolean>} Whether it is known to have arrived.
   */
  async report(pages) {
    const body = { version: this.#version, pages };
    return (await this.#ask("/reading", { body }, true)) instanceof Blob;
  }

  /**
   * @param {string} route
   * @param {Options} options
   */
  async #json(route, options) {
    return JSON.parse(await (await this.#persist(route, options)).text());
  }

  /**
   * Asks until there is an answer, with ever longer pauses.
   * @param {string} route
   * @param {Options} options
   */
  async #persist(route, options) {
    for (let backoff = 500; ; backoff = Math.min(backoff * 2, LONGEST_PAUSE)) {
      const answer = await this.#ask(route, options);
      if (answer instanceof Blob) return answer;
      options.onDelay?.();
      await pause(Math.max(backoff, answer.retryAfter), options.signal);
    }
  }

  /**
   * @param {string} route
   * @param {Options} options
   * @returns {Promise<Blob | { retryAfter: number }>}
   */
  async #ask(route, { body, signal }, isReport = false) {
    // The time spent on a version still counts once it has been replaced.
    if (this.#ending && !(isReport && this.#ending.code === "file_changed")) throw this.#ending;
    const headers = { accept: "application/json", ...(body && { "content-type": "application/json" }) };
    const request = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body), signal, keepalive: isReport };
    const reply = await fetch(this.#file + route, request).catch(() => null);
    const content = await reply?.blob().catch(() => null);
    signal?.throwIfAborted();
    if (!reply || !content || reply.status === 429 || reply.status >= 500) {
      return { retryAfter: 1000 * Number(reply?.headers.get("retry-after")) || 0 };
    }
    if (reply.ok) return content;

    // A proxy may refuse with a page of its own.
    const refusal = new Refusal(reply.status, await new Response(content).json().catch(() => ({})));
    if (FINAL_STATUSES.includes(reply.status) && !this.#ending) this.#onEnd((this.#ending = refusal));
    throw refusal;
  }
}
