// Pinching, swiping, dragging and the wheel. Plain scrolling is left to the browser.

import { clamp } from "./dom.js";

/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {import("./viewer.js").Point} Point */

const SHORTEST_SWIPE = 50;
const DOUBLE_TAP_FACTOR = 2.5;
/** One push of a wheel or touchpad fires many events, and must turn only one slide. */
const WHEEL_PAUSE = 200;

/** @param {Viewer} viewer */
export function wireGestures(viewer) {
  wireWheel(viewer);
  wireTouch(viewer);
  wireClicks(viewer);
  wireDragging(viewer);
}

/**
 * @param {Viewer} viewer
 * @param {{ clientX: number, clientY: number }} event
 * @returns {Point}
 */
function pointOf({ viewport }, { clientX, clientY }) {
  const { left, top } = viewport.getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}

/** @param {Event} event */
const isOnLinkOrText = ({ target }) => target instanceof Element && target.closest("a, .text span") !== null;

/** @param {Viewer} viewer */
function wireWheel(viewer) {
  let lastTurned = -Infinity;
  /** @param {WheelEvent} event */
  function turned(event) {
    // A pinch on a touchpad arrives in this form too.
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      viewer.setZoom(viewer.scale * Math.exp(-clamp(event.deltaY, -20, 20) / 100), pointOf(viewer, event));
    } else if (viewer.alone && viewer.zoom === "page") {
      if (event.timeStamp - lastTurned > WHEEL_PAUSE) viewer.turn(Math.sign(event.deltaY || event.deltaX));
      lastTurned = event.timeStamp;
    }
  }
  viewer.viewport.addEventListener("wheel", turned, { passive: false });
}

/** @param {Viewer} viewer */
function wireTouch(viewer) {
  const { viewport } = viewer;
  /** @type {Point | undefined} */
  let swipeFrom;
  /** @type {{ spread: number, middle: Point } | undefined} */
  let pinch;

  /** @param {TouchList} touches */
  function pinchOf(touches) {
    if (touches.length !== 2) return undefined;
    const [a, b] = [...touches].map((touch) => pointOf(viewer, touch));
    return { spread: Math.max(1, Math.hypot(a.x - b.x, a.y - b.y)), middle: { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 } };
  }

  /** @param {TouchEvent} event */
  function started({ touches }) {
    swipeFrom = touches.length === 1 && !viewer.scrollsSideways ? pointOf(viewer, touches[0]) : undefined;
    pinch = pinchOf(touches);
  }

  /** @param {TouchEvent} event */
  function moved(event) {
    const next = pinchOf(event.touches);
    if (pinch && next) {
      if (event.cancelable) event.preventDefault();
      viewer.setZoom((viewer.scale * next.spread) / pinch.spread, pinch.middle, next.middle);
    }
    pinch = next;
  }

  viewport.addEventListener("touchstart", started, { passive: true });
  viewport.addEventListener("touchmove", moved, { passive: false });
  viewport.addEventListener("touchend", ({ changedTouches }) => {
    if (!swipeFrom || getSelection()?.type === "Range") return;
    const { x, y } = pointOf(viewer, changedTouches[0]);
    const [across, down] = [swipeFrom.x - x, swipeFrom.y - y];
    if (Math.abs(across) > Math.max(SHORTEST_SWIPE, 2 * Math.abs(down))) viewer.turn(Math.sign(across));
  });
}

/** @param {Viewer} viewer */
function wireClicks(viewer) {
  const { viewport } = viewer;
  viewport.addEventListener("click", (event) => {
    const isOnLink = event.target instanceof Element && event.target.closest("a");
    if (!viewer.alone || viewer.zoom !== "page" || isOnLink || getSelection()?.type === "Range") return;
    viewer.turn(pointOf(viewer, event).x < viewport.clientWidth / 3 ? -1 : 1);
  });
  viewport.addEventListener("dblclick", (event) => {
    if (viewer.alone || isOnLinkOrText(event)) return;
    viewer.setZoom(viewer.zoom === "auto" ? viewer.scale * DOUBLE_TAP_FACTOR : "auto", pointOf(viewer, event));
  });
}

/**
 * Few mice scroll sideways, so a page that is wider than the screen can be dragged.
 * @param {Viewer} viewer
 */
function wireDragging(viewer) {
  const { viewport } = viewer;
  viewer.addEventListener("change", () => viewport.classList.toggle("draggable", viewer.scrollsSideways));
  viewport.addEventListener("pointerdown", (event) => {
    const isDrag = event.pointerType === "mouse" && event.button === 0 && event.target !== viewport;
    if (isDrag && viewer.scrollsSideways && !isOnLinkOrText(event)) viewport.setPointerCapture(event.pointerId);
  });
  viewport.addEventListener("pointermove", ({ pointerId, pointerType, movementX, movementY }) => {
    if (pointerType === "mouse" && viewport.hasPointerCapture(pointerId)) viewport.scrollBy(-movementX, -movementY);
  });
}
