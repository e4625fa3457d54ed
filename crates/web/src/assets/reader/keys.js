// The reader's keys. docs/reader.md lists them.

import { closeSides, setFullScreen, setSlides, uncover } from "./bar.js";

/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {import("./search.js").Search} Search */
/** @typedef {Record<string, (() => void) | undefined>} Actions By `KeyboardEvent.key`. */

const SCROLLING_KEYS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "PageUp", "PageDown"];

/**
 * @param {Viewer} viewer
 * @param {Search | undefined} search
 */
export function wireKeys(viewer, search) {
  const [back, on] = [() => viewer.turn(-1), () => viewer.turn(1)];
  const [zoomIn, zoomOut] = [() => viewer.stepZoom(1), () => viewer.stepZoom(-1)];
  /** @type {Actions} */
  const zooming = { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: () => viewer.setZoom(viewer.usualZoom) };
  const find =
    search &&
    (() => {
      setSlides(viewer, false);
      uncover();
      search.open();
    });

  function escape() {
    if (viewer.alone) setSlides(viewer, false);
    else if (search?.isOpen) search.close();
    else closeSides();
    viewer.viewport.focus();
  }

  /**
   * @param {KeyboardEvent} event
   * @param {Element} target
   * @returns {Actions}
   */
  function actionsFor({ ctrlKey, metaKey, shiftKey }, target) {
    // Comments and the upload form keep all their keys.
    if (target.closest("#details")) return target.matches("input, textarea") ? {} : { Escape: escape };
    if (ctrlKey || metaKey) return { ...zooming, f: find };
    if (target.matches("input, select")) return target.closest("#search") ? { Escape: escape } : {};

    const sideways = viewer.scrollsSideways || shiftKey ? {} : { ArrowLeft: back, ArrowRight: on };
    const slides = {
      PageUp: back,
      PageDown: on,
      ...(viewer.zoom === "page" && { ArrowUp: back, ArrowDown: on }),
      ...(!target.matches("button") && { " ": shiftKey ? back : on }),
    };
    return {
      ...zooming,
      ...sideways,
      ...(viewer.alone && slides),
      Home: () => viewer.goTo(1),
      End: () => viewer.goTo(viewer.count),
      "/": find,
      f: () => setFullScreen(!document.fullscreenElement),
      s: () => setSlides(viewer, !viewer.alone),
      Escape: escape,
    };
  }

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (!(target instanceof Element) || event.altKey || event.isComposing || !viewer.viewport.clientHeight) return;
    const act = actionsFor(event, target)[key];
    if (act) {
      event.preventDefault();
      act();
    } else if (SCROLLING_KEYS.includes(key) && target.matches("body, .bar :is(a, button)")) {
      viewer.viewport.focus();
    }
  });
}
