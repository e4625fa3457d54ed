// Invisible text over a page's picture, for screen readers and for copying.

import { cover, make } from "./dom.js";

/** @typedef {import("./server.js").Word} Word */

/** As in the style of `.text`. */
const FONT = "sans-serif";
const ruler = /** @type {CanvasRenderingContext2D} */ (make("canvas").getContext("2d"));
ruler.font = `100px ${FONT}`;

/**
 * @param {Word[]} words
 * @param {number} aspect The page's width, divided by its height.
 */
export function textLayer(words, aspect) {
  const layer = make("div", { className: "text" });
  for (const run of runsOf(words)) {
    layer.append(phrase(run, aspect));
    if (run[run.length - 1].ends_line) layer.append(make("br"));
  }
  return layer;
}

/**
 * Groups the words that follow each other from left to right. A screen reader would stop after each word
 * that is placed by itself.
 * @param {Word[]} words
 */
function runsOf(words) {
  /** @type {Word[][]} */
  const runs = [];
  words.forEach((word, index) => {
    const before = words[index - 1];
    const [left, top, , bottom] = word.rect;
    const follows = before && !before.ends_line && before.rect[0] < left && before.rect[1] < bottom && top < before.rect[3];
    if (follows) runs[runs.length - 1].push(word);
    else runs.push([word]);
  });
  return runs;
}

/**
 * Spaces the letters of each word so that it ends where the next one starts. Lengths are in the page's
 * units, so zooming needs no new layer.
 * @param {Word[]} run
 * @param {number} aspect
 */
function phrase(run, aspect) {
  const top = Math.min(...run.map(({ rect }) => rect[1]));
  const bottom = Math.max(...run.map(({ rect }) => rect[3]));
  const element = cover(make("span"), [run[0].rect[0], top, run[run.length - 1].rect[2], bottom]);
  element.style.fontSize = `${(bottom - top) * 100}cqh`;
  run.forEach(({ text, rect, ends_line }, index) => {
    const shown = ends_line ? text : `${text} `;
    const room = (run[index + 1]?.rect[0] ?? rect[2]) - rect[0];
    const natural = ((ruler.measureText(shown).width / 100) * (bottom - top)) / aspect;
    const word = make("span", {}, shown);
    word.style.letterSpacing = `${((room - natural) / [...shown].length) * 100}cqw`;
    element.append(word);
  });
  return element;
}
