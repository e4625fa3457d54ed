// Which picture of a page to ask for. There are only a few sizes, so that visitors share the server's cache.

/** @typedef {{ pixels: number, query: { width?: number, dpi?: number } }} PictureSize `pixels` is its width. */

export const NATURAL_DPI = 144;
/** What the server gives when no width is named. */
const DEFAULT_WIDTH = 1600;
const WIDTHS = [2400, 3600, 5400, 8100, 16_383];
const DPIS = [216, 288, 432, 576];
/** The server draws no larger picture. */
const MOST_PIXELS = 4096 * 4096;
/** A picture that is stretched by less than this still looks sharp. */
const STRETCH = 1.15;

/**
 * The smallest picture that is sharp when it is `needed` pixels wide, or else the largest that there is.
 * @param {import("./server.js").Size} natural
 * @param {boolean} scalable
 * @param {number} needed
 * @returns {PictureSize}
 */
export function pictureSize(natural, scalable, needed) {
  const finer = (scalable ? DPIS : []).map((dpi) => ({ width: Math.ceil((natural.width * dpi) / NATURAL_DPI), dpi }));
  /** @type {PictureSize[]} */
  const sizes = [
    { pixels: Math.min(natural.width, DEFAULT_WIDTH), query: {} },
    ...WIDTHS.map((width) => ({ pixels: Math.min(natural.width, width), query: { width } })),
    ...finer.map((query) => ({ pixels: query.width, query })),
  ];
  const widest = Math.sqrt((MOST_PIXELS * natural.width) / natural.height);
  const enough = Math.min(needed / STRETCH, widest, sizes[sizes.length - 1].pixels);
  return sizes.find(({ pixels }) => pixels >= enough) ?? sizes[0];
}
