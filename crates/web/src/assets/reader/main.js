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

const server = new Server(reader.dataset.file ?? "", end);

/**
 * Takes the pages away, and says why.
 * @param {Refusal} refusal
 */
function end({ code, message }) {
  uncover();
  reader.classList.remove("slides");
  for (const id of ["viewport", "tools", "panel", "search"]) byId(id).hidden = true;
  byId("ended").hidden = false;
  byId("ending").textContent = code === "file_changed" ? say("changed") : message || say("cannotShow");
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
  new Reading(viewer, server);
  if (document.activeElement === document.body) viewer.viewport.focus();
}

byId("reload").addEventListener("click", () => location.reload());
wireSides();
open().catch((error) => {
  if (!(error instanceof Refusal)) throw error;
  end(error);
});
