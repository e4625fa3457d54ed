// Comforts for recipients. Every page works without them, and none of them spends a link.

// A download leaves the page where it is, so say that the press was heard.
document.addEventListener("submit", (event) => {
  const started = document.getElementById("started");
  if (started && event.submitter?.getAttribute("value") === "download") {
    started.textContent = started.dataset.starting ?? "";
    document.getElementById("problem")?.remove();
    started.className = "notice good";
  }
});

// A redirect keeps the fragment of the form's address, so the page that a link names gets through to the reader.
document.addEventListener("submit", ({ target: form }) => {
  if (form instanceof HTMLFormElement && form.matches("[action$='/open'], [action$='/verify']")) {
    form.action += location.hash.match(/^#page=\d+/)?.[0] ?? "";
  }
});
for (const again of document.querySelectorAll("a[href$='?again=1']")) {
  if (again instanceof HTMLAnchorElement) again.hash = location.hash;
}

// A file that has no thumbnail keeps its icon.
for (const thumbnail of document.querySelectorAll(".emblem img")) {
  if (!(thumbnail instanceof HTMLImageElement)) continue;
  thumbnail.addEventListener("error", () => thumbnail.remove());
  if (thumbnail.complete && thumbnail.currentSrc && !thumbnail.naturalWidth) thumbnail.remove();
}

/**
 * A code is mailed after its page is shown, so the page asks ever less often whether that failed.
 * @param {string} link
 */
async function watchCode(link) {
  for (let pause = 1000; ; pause = Math.min(pause * 2, 20_000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    const reply = await fetch(link, { headers: { accept: "application/json" } }).catch(() => null);
    if (!reply || reply.status === 429 || reply.status >= 500) continue;
    const state = await reply.json();
    if (state.code_failed) location.assign(link);
    if (state.code_failed || !state.code_sent) return;
  }
}

const awaitingLink = document.querySelector("[data-awaits-code]")?.getAttribute("data-awaits-code");
if (awaitingLink) void watchCode(awaitingLink);
