// Adds "Select all" and a count to a folder's tick boxes, which work without them.

const form = /** @type {HTMLFormElement} */ (document.getElementById("selection"));
const all = /** @type {HTMLInputElement} */ (document.getElementById("select-all"));
const count = /** @type {HTMLElement} */ (document.getElementById("selected"));
const download = /** @type {HTMLButtonElement} */ (form.querySelector("button"));
const boxes = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("[name=only]")]);

function showSelection() {
  const ticked = boxes.filter((box) => box.checked).length;
  all.checked = ticked === boxes.length;
  all.indeterminate = ticked > 0 && !all.checked;
  count.textContent = ticked ? (count.dataset.pattern ?? "").replace("#", String(ticked)) : "";
  download.disabled = ticked === 0;
}

form.addEventListener("change", (event) => {
  if (event.target === all) for (const box of boxes) box.checked = all.checked;
  showSelection();
});
// The Back button restores the ticks, and says nothing of it.
window.addEventListener("pageshow", showSelection);

all.closest("label")?.removeAttribute("hidden");
showSelection();
