// Sends an upload link's files one by one, each with a progress bar and then a receipt.

import { droppedFiles } from "./dropped.js";

/** @typedef {import("./dropped.js").Picked} Picked */

const LONGEST_NAME = 255;
/** What Finder and Explorer keep in a folder, unseen by whoever drops it. */
const CLUTTER = /\/(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

const form = /** @type {HTMLFormElement} */ (document.getElementById("drop-box"));
const input = /** @type {HTMLInputElement} */ (form.querySelector("input[type=file]"));
const zone = /** @type {HTMLElement} */ (form.querySelector(".drop-zone"));
const receipts = /** @type {HTMLElement} */ (document.getElementById("receipts"));
const pattern = /** @type {HTMLTemplateElement} */ (document.getElementById("receipt"));
const room = document.getElementById("room");
const { notSent, lost, noFiles = "", unreadable = "" } = form.dataset;

let queue = Promise.resolve();
let waiting = 0;

/**
 * Why the link would refuse a file. Asking here spares the visitor an upload in vain.
 * @param {File} file
 * @returns {string | undefined}
 */
function objection(file) {
  const { maxSize, tooLarge, wrongType } = form.dataset;
  const endings = input.accept.split(",");
  if (maxSize && file.size > Number(maxSize)) return tooLarge;
  if (!endings.some((ending) => file.name.toLowerCase().endsWith(ending))) return wrongType;
  return undefined;
}

/**
 * A visitor makes no folders, so a file's path becomes its name where that fits.
 * @param {Picked} picked
 * @param {HTMLProgressElement} progress
 * @returns {Promise<{ summary: string, sha256: string }>}
 */
function send({ file, path }, progress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => (progress.value = total ? loaded / total : 0);
    request.onloadend = () => {
      if (request.status === 201) resolve(request.response.files[0]);
      else reject(new Error(request.response?.message ?? request.response?.detail ?? lost));
    };
    const body = new FormData();
    body.append("file", file, path.length <= LONGEST_NAME ? path : file.name);
    request.send(body);
  });
}

/**
 * Adds a row to the receipts.
 * @param {string} name
 */
function addRow(name) {
  const row = /** @type {HTMLElement} */ (pattern.content.firstElementChild?.cloneNode(true));
  const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (row.querySelector(selector));
  const progress = /** @type {HTMLProgressElement} */ (part("progress"));
  part("bdi").textContent = name;
  progress.ariaLabel = name;
  receipts.append(row);
  return {
    progress,
    /** @param {{ summary: string, sha256: string }} receipt */
    received({ summary, sha256 }) {
      part(".outcome").textContent = summary;
      part("code").textContent = `SHA-256 ${sha256}`;
      part(".emblem.received").hidden = false;
      progress.remove();
    },
    /** @param {string} cause */
    refused(cause) {
      part(".outcome").textContent = `${notSent} ${cause}`;
      part(".outcome").classList.add("failed");
      part(".emblem.refused").hidden = false;
      progress.remove();
    },
  };
}

/** @param {Picked} picked */
function enqueue(picked) {
  const row = addRow(picked.path);
  waiting += 1;
  queue = queue.then(async () => {
    try {
      const cause = objection(picked.file);
      if (cause) throw new Error(cause);
      row.received(await send(picked, row.progress));
      if (room) room.textContent = String(Number(room.textContent) - 1);
    } catch (error) {
      row.refused(error instanceof Error ? error.message : String(error));
    }
    waiting -= 1;
  });
}

/** @param {DataTransfer} transfer */
async function enqueueDropped(transfer) {
  const names = [...transfer.files].map(({ name }) => name);
  try {
    const files = (await droppedFiles(transfer)).filter(({ path }) => !CLUTTER.test(path));
    files.sort((one, other) => one.path.localeCompare(other.path, undefined, { numeric: true })).forEach(enqueue);
    const empty = names.filter((name) => !files.some(({ path }) => `${path}/`.startsWith(`${name}/`)));
    for (const name of empty) addRow(name).refused(noFiles);
  } catch {
    for (const name of names) addRow(name).refused(unreadable);
  }
}

input.addEventListener("change", () => {
  for (const file of input.files ?? []) enqueue({ file, path: file.name });
  input.value = "";
});
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("ready");
});
document.addEventListener("dragleave", () => zone.classList.remove("ready"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  zone.classList.remove("ready");
  if (event.dataTransfer) enqueueDropped(event.dataTransfer);
});
window.addEventListener("beforeunload", (event) => {
  if (waiting) event.preventDefault();
});

input.classList.add("spoken");
form.querySelector(".actions")?.remove();
