// An owner's day in the console.

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { button, done, field, go, link, open, row, signIn } from "./console.js";
import { api, download, inspect, mailTo, newPage, upload } from "./rig.js";

const disk = mkdtempSync(join(tmpdir(), "sharelog-console-"));
after(() => rmSync(disk, { recursive: true }));

function onDisk(path, content) {
  mkdirSync(join(disk, path, ".."), { recursive: true });
  writeFileSync(join(disk, path), content);
  return join(disk, path);
}

async function pick(page, label, path) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, label).click()]);
  await chooser.setFiles(path);
}

test("sign in, upload, share, see a stranger's visit appear, and revoke", async () => {
  const page = await signIn();
  await page.getByText("Share your first file").waitFor();
  await inspect(page, "console-overview-empty");
  await go(page, link(page, "Share a file"));
  await pick(page, "Upload files", onDisk("Größe 報告.txt", "figures"));

  const dialog = await open(page, link(row(page, "Größe"), "Share Größe 報告.txt"));
  await inspect(page, "console-share");
  await field(dialog, "Password").fill("open sesame");
  await dialog.getByText("Who may open it").click();
  await field(dialog, "Allowed networks").fill("127.0.0.300");
  await button(dialog, "Create link").click();
  await dialog.locator("[aria-invalid=true]:focus").waitFor();
  assert.equal(await field(dialog, "Password").inputValue(), "open sesame");
  await inspect(page, "console-share-fault");
  await field(dialog, "Allowed networks").fill("127.0.0.0/8");
  await button(dialog, "Create link").click();

  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(dialog, "Copy").click();
  await button(dialog, "Copied").waitFor();
  const url = await page.evaluate(() => navigator.clipboard.readText());
  await dialog.getByRole("img", { name: "QR code" }).waitFor();
  await inspect(page, "console-link");
  await go(page, link(dialog, "See its activity"));
  await page.getByText("Nobody has opened this link yet").waitFor();
  page.once("load", () => (page.reloaded = true));

  const stranger = await newPage({ userAgent: "Mozilla/5.0 (Windows NT 10.0; rv:140.0) Gecko/20100101 Firefox/140.0" });
  await stranger.goto(url);
  await field(stranger, "Password").fill("a guess");
  await go(stranger, button(stranger, "Download"));
  await field(stranger, "Password").fill("open sesame");
  assert.equal(String((await download(stranger, button(stranger, "Download"))).content), "figures");

  const session = row(page, "Anonymous").filter({ hasText: "1 download" });
  assert.match(await session.textContent(), /127\.0\.0\.1 · Firefox on Windows 10.*Größe 報告\.txt/);
  await page.getByRole("term").filter({ hasText: "Wrong password" }).waitFor();
  assert.ok(!page.reloaded);

  await open(page, link(page, "Revoke"));
  await inspect(page, "console-revoke");
  assert.equal(await done(page, button(dialog, "Revoke")), "Revoked 1 link.");
  assert.equal((await stranger.goto(url)).status(), 410);
  assert.equal(await link(page, "Edit").count(), 0);
});

test("a dragged folder keeps its shape, and can be renamed and deleted by keyboard", async () => {
  onDisk("Bid/empty.txt", "");
  onDisk("Bid/Plans/a.txt", "first");
  onDisk("Bid/Plans/b.txt", "second");
  const page = await signIn();
  await page.goto("/console/files");
  const browser = await page.context().newCDPSession(page);
  const data = { items: [], files: [join(disk, "Bid")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await browser.send("Input.dispatchDragEvent", { type, x: 600, y: 400, data });
  }
  await page.getByRole("heading", { name: "3 of 3 uploaded" }).waitFor();
  await go(page, link(page, "Bid"));
  await go(page, link(page, "Plans"));
  assert.equal(String((await download(page, link(page, "b.txt"))).content), "second");

  await link(page, "Rename a.txt").press("Enter");
  await page.locator("dialog input:focus").waitFor();
  await page.keyboard.press("Escape");
  await page.locator("[aria-label='Rename a.txt']:focus").press("Enter");
  await page.locator("dialog input:focus").fill("c.txt");
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  const dialog = await open(page, link(page, "Delete c.txt"));
  await inspect(page, "console-delete");
  assert.equal(await done(page, button(dialog, "Delete")), "Deleted c.txt.");
  assert.deepEqual(await page.locator("tbody .named").allTextContents(), ["b.txt"]);
});

test("an upload outlives a lost connection and a reload, and sends no byte twice", async () => {
  const content = randomBytes(17 << 20);
  const path = onDisk("Site tour.mp4", content);
  const page = await signIn();
  const offsets = [];
  let isCut = true;
  await page.route("**/console/uploads/*", (route) => {
    const offset = route.request().headers()["upload-offset"];
    if (isCut && Number(offset) > 0) return route.abort();
    if (offset) offsets.push(Number(offset));
    return route.continue();
  });
  await page.goto("/console/files");
  await pick(page, "Upload files", path);
  await page.getByText("Trying again").waitFor();
  await button(page, "Pause Site tour.mp4").click();
  await page.getByText("Paused at 94%").waitFor();
  await inspect(page, "console-uploading");

  isCut = false;
  await page.reload();
  await page.getByText("An upload was interrupted: Site tour.mp4").waitFor();
  await pick(page, "Upload files", path);
  await row(page, "Site tour.mp4").waitFor();
  assert.deepEqual(offsets, [0, 16 << 20]);
  const stored = (await api("GET", "/v1/files")).data.find(({ name }) => name === "Site tour.mp4");
  assert.equal(stored.sha256, createHash("sha256").update(content).digest("hex"));
});

test("links are mailed, found, edited and revoked together", async () => {
  await upload("Price list.txt", "prices");
  const page = await signIn();
  await page.goto("/console/files");
  const dialog = await open(page, link(page, "Share Price list.txt"));
  await dialog.getByText("Send by mail").click();
  await field(dialog, "Recipients").fill("buyer@example.org, counsel@example.org\nbank@example.net");
  assert.match(await done(page, button(dialog, "Create link")), /3 links/);
  assert.match((await mailTo("bank@example.net")).text, /\/s\//);

  await page.goto("/console/shares");
  await page.getByRole("searchbox").fill("EXAMPLE.ORG");
  await go(page, button(page, "Search"));
  await field(page, "Select all").check();
  await open(page, button(page, "Revoke selected"));
  assert.equal(await done(page, button(dialog, "Revoke")), "Revoked 2 links.");

  await open(page, link(page, "Edit Price list.txt"));
  await field(dialog, "Expires").selectOption("On a date…");
  await field(dialog, "Last day").fill("2099-06-30");
  await dialog.getByText("View only").click();
  await dialog.getByText("Appearance").click();
  await field(dialog, "Watermark").check();
  await inspect(page, "console-edit");
  await done(page, button(dialog, "Save changes"));
  await page.locator(".facts").getByText("30 Jun 2099, 23:59 UTC").waitFor();
  const [left, ...others] = (await api("GET", "/v1/shares?status=active")).data;
  assert.deepEqual(
    [left.recipient, left.kind, left.watermark, left.expires_at, others],
    ["bank@example.net", "view", true, "2099-07-01T00:00:00Z", []],
  );
});
