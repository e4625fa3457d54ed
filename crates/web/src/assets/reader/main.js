// Puts the reader together. Without scripts, the page shows one picture at a time.

import { uncover, wireBar, wireSides } from "./bar.js";
import { byId, reader, say } from "./dom.js";
import { wireGestures } from "./gestures.js";
import { wireKeys } from "./keys.js";
import { fillPanel } from "./panel.js";
import { keepPlace } from "./place.js";
import { Reading } from "./reading.js";
import { Search } from "./search.js";
import { Refusal, Server } from "./server.js";
import { Viewer } from "./viewer.js";

/** The refusals whose page offers to ask for access, unless the link takes no requests. */
const LAPSES = ["expired", "view_limit_reached", "download_limit_reached"];

const server = new Server(reader.dataset.file ?? "", end);
/** @type {Reading | undefined} */
let reading;

/**
 * Takes the pages away, and says why.
 * @param {Refusal} refusal
 */
function end({ code, message }) {
  void reading?.report();
  uncover();
  reader.classList.remove("slides");
  for (const id of ["viewport", "tools", "panel", "search"]) byId(id).hidden = true;
  byId("ended").hidden = false;
  byId("ending").textContent = code === "file_changed" ? say("changed") : message || say("cannotShow");
  const { askForAccess } = byId("words").dataset;
  if (askForAccess && LAPSES.includes(code ?? "")) byId("reload").textContent = askForAccess;
}

async function open() {
  const description = await server.describe({ onDelay: () => (byId("preparing").hidden = false) });
  byId("opening").remove();
  byId("no-text").hidden = description.text && description.searchable;

  const viewer = new Viewer(server, description);
  wireBar(viewer);
  wireGestures(viewer);
  wireKeys(viewer, description.searchable ? new Search(viewer, server) : undefined);
  fillPanel(viewer, server, description);
  keepPlace(viewer);
  reading = new Reading(viewer, server);
  if (document.activeElement === document.body) viewer.viewport.focus();
}

byId("reload").addEventListener("click", () => location.reload());
wireSides();
open().catch((error) => {
  if (!(error instanceof Refusal)) throw error;
  end(error);
});
