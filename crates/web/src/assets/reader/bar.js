// The controls in the bar, the panels that they open, and the slide mode.

import { byId, reader } from "./dom.js";

/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {"panel" | "details"} Side */

/** @type {Side[]} */
const SIDES = ["panel", "details"];
/** As in reader.css, where an open side then takes the document's place. */
const NARROW = matchMedia("(width < 44rem)");

/**
 * @param {Side} side
 * @param {boolean} isOpen
 */
function setSide(side, isOpen) {
  if (isOpen && NARROW.matches) closeSides();
  byId(side).classList.toggle("open", isOpen);
  byId(`toggle-${side}`).ariaExpanded = String(isOpen);
}

export function closeSides() {
  for (const side of SIDES) setSide(side, false);
}

/** Closes the sides if they hide the document. */
export function uncover() {
  if (NARROW.matches) closeSides();
}

/** The sides work even if the document never opens. */
export function wireSides() {
  for (const side of SIDES) {
    byId(`toggle-${side}`).addEventListener("click", () => setSide(side, !byId(side).classList.contains("open")));
  }
  byId("panel").addEventListener("click", ({ target }) => {
    if (!(target instanceof Element && target.closest("a"))) return;
    uncover();
    if (NARROW.matches) byId("viewport").focus();
  });
  byId("toggle-search").addEventListener("click", uncover);
  NARROW.addEventListener("change", () => NARROW.matches && setSide("panel", false));
  // A file may be dropped anywhere, and its receipt must be seen.
  if (document.getElementById("drop-box")) document.addEventListener("drop", () => setSide("details", true));
  if (location.hash === "#comments") {
    setSide("details", true);
    document.getElementById("comments")?.scrollIntoView();
  }
}

/** @param {Viewer} viewer */
export function wireBar(viewer) {
  const pageBox = /** @type {HTMLInputElement} */ (byId("page"));
  const zoomMenu = /** @type {HTMLSelectElement} */ (byId("zoom"));
  const ownScale = /** @type {HTMLOptionElement} */ (byId("own-scale"));
  const percent = new Intl.NumberFormat(document.documentElement.lang, { style: "percent" });

  const showPage = () => (pageBox.value = String(viewer.current));
  viewer.addEventListener("change", () => {
    if (document.activeElement !== pageBox) showPage();
    ownScale.textContent = percent.format(viewer.scale);
    zoomMenu.value = String(viewer.zoom);
    if (!zoomMenu.value) ownScale.selected = true;
  });
  pageBox.addEventListener("focus", () => pageBox.select());
  pageBox.addEventListener("blur", showPage);
  // A phone's number pad has no Enter, so leaving the box counts too.
  pageBox.addEventListener("change", () => {
    // Japanese keyboards type full-width digits.
    const typed = pageBox.value.normalize("NFKC").trim();
    if (/^\d+$/.test(typed)) viewer.goTo(Number(typed));
    uncover();
  });
  pageBox.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing) viewer.viewport.focus();
  });
  zoomMenu.addEventListener("change", () => {
    viewer.setZoom(Number(zoomMenu.value) || /** @type {import("./layout.js").Zoom} */ (zoomMenu.value));
  });

  const actions = {
    "zoom-out": () => viewer.stepZoom(-1),
    "zoom-in": () => viewer.stepZoom(1),
    "previous-page": () => viewer.turn(-1),
    "next-page": () => viewer.turn(1),
    slides: () => setSlides(viewer, true),
    "end-slides": () => setSlides(viewer, false),
    "full-screen": () => setFullScreen(!document.fullscreenElement),
  };
  for (const [id, act] of Object.entries(actions)) byId(id).addEventListener("click", act);
  document.addEventListener("fullscreenchange", () => {
    byId("full-screen").ariaPressed = String(Boolean(document.fullscreenElement));
    if (!document.fullscreenElement) setSlides(viewer, false);
  });

  byId("page-count").textContent = String(viewer.count);
  byId("full-screen").hidden = !document.fullscreenEnabled;
  reader.classList.toggle("one-page", viewer.count === 1);
  byId("tools").hidden = false;
}

/**
 * Where the browser refuses, as on an iPhone, the reader stays in its window.
 * @param {boolean} isOn
 */
export function setFullScreen(isOn) {
  if (!document.fullscreenEnabled || isOn === Boolean(document.fullscreenElement)) return;
  (isOn ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => {});
}

/**
 * @param {Viewer} viewer
 * @param {boolean} isOn
 */
export function setSlides(viewer, isOn) {
  if (viewer.alone === isOn) return;
  closeSides();
  reader.classList.toggle("slides", isOn);
  viewer.setAlone(isOn);
  viewer.viewport.focus();
  setFullScreen(isOn);
}
