// What every browser test needs. tests/it/support/browser.rs starts the server and runs the script.
//
// With SCREENSHOTS set to a folder, `inspect` saves each page there at desktop and phone width.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, afterEach } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import axe from "axe-core";
import { chromium } from "playwright-core";

const context = JSON.parse(process.env.TEST_CONTEXT);
export const { url, owner, given } = context;

const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 375, height: 720 };
const PATIENCE = 60_000;

const browser = await chromium.launch({
  executablePath: ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});
const complaints = [];

after(() => browser.close());
afterEach(async () => {
  await Promise.all(browser.contexts().map((each) => each.close()));
  assert.deepEqual(complaints.splice(0), []);
});

/** A browser with no cookies. The test fails if a script throws, or a page loads anything from elsewhere. */
export async function newPage(options = {}) {
  const page = await browser.newPage({ viewport: DESKTOP, baseURL: url, ...options });
  page.setDefaultTimeout(PATIENCE);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy/i.test(message.text())) complaints.push(message.text());
  });
  page.on("request", (request) => {
    const isForeign = /^https?:/.test(request.url()) && new URL(request.url()).origin !== url;
    if (isForeign && !request.isNavigationRequest()) complaints.push(`loaded ${request.url()}`);
  });
  return page;
}

/** Checks a page on a light desktop and a dark phone: no serious axe finding, and no scrolling sideways. */
export async function inspect(page, name) {
  await page.waitForLoadState();
  await page.evaluate(axe.source);
  for (const [device, viewport, colorScheme] of [
    ["phone", PHONE, "dark"],
    ["desktop", DESKTOP, "light"],
  ]) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${device}.png`), fullPage: true, caret: "initial" });
    }
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"], preload: false }));
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    const findings = serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    assert.deepEqual(findings, [], `${name} on a ${device}`);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    assert.ok(width <= viewport.width, `${name} is ${width} pixels wide on a ${device}`);
  }
}

/** Calls the native API, as the owner unless another key is given. A plain object is sent as JSON. */
export async function api(method, path, body, key = owner.key) {
  const reply = await fetch(url + path, {
    method,
    headers: { authorization: `Bearer ${key}` },
    body: body?.constructor === Object ? JSON.stringify(body) : body,
  });
  const text = await reply.text();
  assert.ok(reply.ok, `${method} ${path}: ${text}`);
  return text && JSON.parse(text);
}

/** Returns the file's id. */
export async function upload(name, content, folder = "") {
  return (await api("POST", `/v1/files?${new URLSearchParams({ name, folder_id: folder })}`, content)).id;
}

export async function until(what, probe) {
  for (const end = Date.now() + PATIENCE; Date.now() < end; await sleep(50)) {
    const found = await probe();
    if (found) return found;
  }
  assert.fail(`waited in vain until ${what}`);
}

/** Waits for mail to an address, and returns the newest as `{ subject, text }`. */
export function mailTo(address) {
  const mails = () => JSON.parse(readFileSync(context.mailbox, "utf8"));
  return until(`${address} has mail`, () => mails().findLast((mail) => mail.to.includes(address)));
}

/** Presses something that starts a download, and returns what was saved as `{ name, path, content }`. */
export async function download(page, button) {
  const [saved] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const path = await saved.path();
  return { name: saved.suggestedFilename(), path, content: readFileSync(path) };
}
