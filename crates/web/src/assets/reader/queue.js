// Fetches a few things at a time, and drops what is no longer wanted.

import { ignoreRefusal, pause } from "./server.js";

/** @typedef {{ key: string, run: (signal: AbortSignal) => Promise<void> }} Job */

/** What is only scrolled past is dropped within this time, so the server never draws it. */
const SETTLING_TIME = 80;

export class Queue {
  #limit;
  #wanted;
  /** @type {Map<string, AbortController>} */
  #running = new Map();

  /**
   * @param {number} limit
   * @param {() => Job[]} wanted What is still to be done, the most urgent first.
   */
  constructor(limit, wanted) {
    this.#limit = limit;
    this.#wanted = wanted;
  }

  /** Call it whenever something else may be wanted. */
  review() {
    const wanted = this.#wanted();
    for (const [key, controller] of this.#running) {
      if (wanted.some((job) => job.key === key)) continue;
      controller.abort();
      this.#running.delete(key);
    }
    for (const job of wanted) {
      if (this.#running.size < this.#limit && !this.#running.has(job.key)) void this.#start(job);
    }
  }

  /** @param {Job} job */
  async #start({ key, run }) {
    const controller = new AbortController();
    this.#running.set(key, controller);
    await pause(SETTLING_TIME, controller.signal)
      .then(() => run(controller.signal))
      .catch(ignoreRefusal);
    if (controller.signal.aborted) return;
    this.#running.delete(key);
    this.review();
  }
}
