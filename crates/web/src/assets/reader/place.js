// Keeps the visitor's place in the address and the history, so that a reload and Back return to it.

import { reader } from "./dom.js";

/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {{ current: number, spot: import("./viewer.js").Spot, zoom: import("./layout.js").Zoom }} Place */

/** Safari refuses more than a few changes of the history each second. */
const SAVING_PAUSE = 400;

/** @param {string} href */
function pageIn(href) {
  const { hash, search } = new URL(href);
  return Number((hash.match(/^#page=(\d+)/) ?? search.match(/[?&]page=(\d+)/))?.[1]) || undefined;
}

/**
 * Goes to the place that the address names, and keeps it from then on.
 * @param {Viewer} viewer
 */
export function keepPlace(viewer) {
  const key = `place ${reader.dataset.id}`;

  /** @param {Place | null} place */
  function restore(place) {
    const named = pageIn(location.href);
    if (!place || (named && named !== place.current) || place.current > viewer.count) return viewer.goTo(named ?? 1);
    if (!viewer.alone) viewer.zoom = place.zoom;
    viewer.show(place.spot, place.current);
  }

  function save() {
    const { current, spot, zoom, alone } = viewer;
    /** @type {Place} */
    const place = alone ? { current, spot: { page: current, x: 0.5, y: 0 }, zoom: "auto" } : { current, spot, zoom };
    history.replaceState(place, "", viewer.count > 1 ? `#page=${current}` : undefined);
    // A comment's form leads to a new entry of the history, which would know no place.
    withStorage((storage) => storage.setItem(key, JSON.stringify(place)));
  }

  restore(history.state ?? withStorage((storage) => JSON.parse(storage.getItem(key) ?? "null")));
  addEventListener("popstate", () => restore(history.state));

  let timer = 0;
  const saveUnlessEnded = () => viewer.viewport.clientHeight && save();
  viewer.addEventListener("change", () => {
    clearTimeout(timer);
    timer = setTimeout(saveUnlessEnded, SAVING_PAUSE);
  });

  reader.addEventListener("click", (event) => {
    const link = event.target instanceof Element && event.target.closest("a[data-top]");
    if (!(link instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    save();
    history.pushState(null, "", link.href);
    viewer.goTo(pageIn(link.href) ?? 1, Number(link.dataset.top));
  });
}

/**
 * A browser that is set to keep no data refuses even to name its storage.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
