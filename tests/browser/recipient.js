// What a recipient does with a link.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { api, download, given, inspect, mailTo, newPage, until, upload } from "./rig.js";

const share = (fields) => api("POST", "/v1/shares", { notify: {}, ...fields });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const link = (page, name) => page.getByRole("link", { name, exact: true });

async function counts({ id }) {
  const { view_count, download_count } = await api("GET", `/v1/shares/${id}`);
  return [view_count, download_count];
}

async function visit({ url }, options) {
  const page = await newPage(options);
  await page.goto(url, { waitUntil: "networkidle" });
  return page;
}

const isDrawn = (page, name) => page.getByAltText(name).evaluate((image) => image.decode().then(() => image.naturalWidth > 0));

test("one press saves the file under its own name, even without JavaScript", async () => {
  for (const name of ["Budget, final; v2.txt", "#1 Größe 報告書.txt"]) {
    const made = await share({ file_id: await upload(name, "figures") });
    const page = await visit(made, { javaScriptEnabled: false });
    const saved = await download(page, button(page, "Download"));
    assert.deepEqual([saved.name, String(saved.content)], [name, "figures"]);
    assert.deepEqual(await counts(made), [1, 1]);
  }
});

test("a scanner that runs scripts spends nothing, and the password lets the recipient in", async () => {
  const made = await share({ file_id: given.pdf, password: "café-密码 100%+", max_downloads: 1, max_views: 1 });
  await (await visit(made)).close();
  assert.deepEqual(await counts(made), [0, 0]);

  const page = await visit(made);
  await page.keyboard.type("cafe");
  await page.keyboard.press("Enter");
  assert.match(await page.getByRole("alert").textContent(), /not right/);
  await inspect(page, "wrong-password");
  await page.getByLabel("Password").fill("café-密码 100%+");
  assert.equal((await download(page, button(page, "Download"))).name, "Offer 2027.pdf");
  assert.match(await page.getByRole("status").textContent(), /starting/);

  const latecomer = await visit(made);
  assert.equal(await latecomer.getByRole("heading").textContent(), "This link has no downloads left");
  await inspect(latecomer, "refusal");
});

test("terms and a mailed code lead to watermarked pages, and the report says which were seen", async () => {
  const terms = "These papers are confidential.\nDo not pass them on.";
  const rules = { kind: "view", watermark: true, require_email: true, allowed_emails: ["@example.org"], terms };
  const made = await share({ file_id: given.pdf, ...rules });
  const page = await visit(made);
  await page.getByLabel("Your email address").fill("buyer@example.net");
  await page.getByLabel("accept").check();
  await button(page, "Mail me a code").click();
  assert.match(await page.getByRole("alert").textContent(), /not shared with that address/);
  await inspect(page, "email");

  await page.getByLabel("Your email address").fill(" Buyer@Example.org ");
  await button(page, "Mail me a code").click();
  const [code] = (await mailTo("buyer@example.org")).text.match(/\b\d{3} ?\d{3}\b/);
  await page.getByLabel("Six-digit code").fill(code.replace(/\d/, (digit) => (Number(digit) + 1) % 10));
  await button(page, "Continue").click();
  assert.match(await page.getByRole("alert").textContent(), /not right/);
  await inspect(page, "code");
  await page.getByLabel("Six-digit code").fill(code);
  await page.clock.install();
  await button(page, "Continue").click();

  for (const number of [1, 2]) {
    if (number > 1) await page.keyboard.press("ArrowRight");
    assert.ok(await isDrawn(page, `Page ${number} of`));
    await page.clock.runFor(4000);
  }
  assert.equal(await link(page, "Download").count(), 0);
  const session = await until("both pages are reported", async () => {
    const [session] = (await api("GET", `/v1/shares/${made.id}/sessions`)).data;
    return session.files[0]?.pages.length > 1 && session;
  });
  assert.deepEqual([session.email, session.email_verified, session.files[0].pages], ["buyer@example.org", true, [1, 2]]);
  await inspect(page, "view-only");
});

test("a visitor whose code cannot be mailed is asked for another address", async () => {
  const page = await visit(await share({ file_id: given.photo, require_email: true }));
  await page.getByLabel("Your email address").fill("jörg@example.org");
  await button(page, "Mail me a code").click();
  assert.match(await page.getByRole("alert").textContent(), /could not be mailed/);
  assert.equal(await page.getByLabel("Your email address").inputValue(), "jörg@example.org");
  await page.getByLabel("Your email address").fill("joerg@example.org");
  await button(page, "Mail me a code").click();
  await page.getByLabel("Six-digit code").waitFor();
});

test("a preview is free", async () => {
  const message = "Here is the site plan that we spoke of.\n<b>Not</b> final yet.";
  const made = await share({ file_id: given.photo, message, expires_at: "2099-06-30", max_downloads: 3 });
  const page = await visit(made);
  assert.equal(await page.getByRole("blockquote").textContent(), message);
  await inspect(page, "landing");
  await button(page, "Preview").click();
  assert.ok(await isDrawn(page, "Preview of"));
  await inspect(page, "preview");
  assert.deepEqual(await counts(made), [1, 0]);
});

test("a sound is charged when it is played, and not before", async () => {
  const made = await share({ file_id: given.sound, max_downloads: 1 });
  const page = await visit(made);
  await button(page, "Preview").click();
  await page.getByText("Playing it counts").waitFor();
  await inspect(page, "sound");
  assert.deepEqual(await counts(made), [1, 0]);
  assert.equal(await page.locator("audio").evaluate((audio) => audio.play().then(() => audio.duration)), 1);
  assert.deepEqual(await counts(made), [1, 1]);
});

test("a folder is browsed, and saved as a zip", async () => {
  await upload(`${"A very long name_without_any_space_".repeat(3)}.txt`, "long", given.folder);
  const inner = await api("POST", "/v1/folders", { name: "資料", parent_id: given.folder });
  await upload("été.txt", "summer", inner.id);
  const page = await visit(await share({ folder_id: given.folder, name: "Papers for the bid" }));
  await button(page, "Open").click();
  assert.ok(await page.locator(".emblem img").evaluate((image) => image.decode().then(() => true)));
  await inspect(page, "folder");

  await link(page, "資料").click();
  assert.equal(String((await download(page, link(page, "Download été.txt"))).content), "summer");
  await link(page, "Bid").click();
  await page.getByRole("heading", { name: "Papers for the bid" }).waitFor();
  const zip = await download(page, link(page, "Download all"));
  const read = "import sys, zipfile; print(zipfile.ZipFile(sys.argv[1]).read('Bid/資料/été.txt').decode(), end='')";
  assert.deepEqual([zip.name, String(execFileSync("python3", ["-c", read, zip.path]))], ["Bid.zip", "summer"]);
});

test("an upload link gives a receipt for each file, with JavaScript and without", async () => {
  const folder = await api("POST", "/v1/folders", { name: "Tax papers" });
  const made = await share({ folder_id: folder.id, kind: "upload", allowed_extensions: ["pdf"], max_file_size: 5e6, max_files: 5 });
  const file = (name, size) => ({ name, mimeType: "application/pdf", buffer: Buffer.alloc(size, "x") });
  const sha256 = (size) => createHash("sha256").update("x".repeat(size)).digest("hex");

  const page = await visit(made);
  await page.getByLabel("Choose files").setInputFiles([file('12" pipe.PDF', 2e6), file("big.pdf", 6e6), file("tool.exe", 9)]);
  await page.getByText("does not take this type").waitFor();
  const [sent, tooLarge] = await page.getByRole("listitem").allTextContents();
  assert.match(sent, new RegExp(`Received .* UTC · 2 MB.*${sha256(2e6)}`));
  assert.match(tooLarge, /too large/);
  await inspect(page, "upload");

  const plain = await visit(made, { javaScriptEnabled: false });
  await plain.getByLabel("Choose files").setInputFiles([file("a.pdf", 1), file("b.pdf", 2)]);
  await button(plain, "Send").click();
  await plain.getByText(sha256(2)).waitFor();
  const files = (await api("GET", `/v1/files?folder_id=${folder.id}`)).data;
  assert.deepEqual(files.map(({ name }) => name), ['12" pipe.PDF', "a.pdf", "b.pdf"]);
});

test("a folder that is dropped on an upload link has its files sent, and an empty one is named", async (t) => {
  const disk = mkdtempSync(join(tmpdir(), "dropped-"));
  t.after(() => rmSync(disk, { recursive: true }));
  for (const folder of ["Receipts/March", "Nothing"]) mkdirSync(join(disk, folder), { recursive: true });
  for (const path of ["Receipts/a.txt", "Receipts/March/a.txt", "Receipts/tool.exe", "Receipts/.DS_Store", "loose.txt"]) {
    writeFileSync(join(disk, path), path);
  }
  const folder = await api("POST", "/v1/folders", { name: "Inbox" });
  const page = await visit(await share({ folder_id: folder.id, kind: "upload", allowed_extensions: ["txt"] }));
  const browser = await page.context().newCDPSession(page);
  const files = ["Receipts", "Nothing", "loose.txt"].map((name) => join(disk, name));
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await browser.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data: { items: [], files, dragOperationsMask: 1 } });
  }

  await page.getByText("does not take this type").waitFor();
  const expected = [/^loose.txtReceived/, /^Receipts\/a.txtReceived/, /^Receipts\/March\/a.txtReceived/, /^Receipts\/tool.exeNot sent/, /^NothingNot sent. This folder has no files/];
  const rows = await page.getByRole("listitem").allTextContents();
  assert.equal(rows.length, expected.length, rows.join("\n"));
  rows.forEach((row, index) => assert.match(row, expected[index]));
  const arrived = (await api("GET", `/v1/files?folder_id=${folder.id}`)).data;
  assert.deepEqual(arrived.map(({ name }) => name).sort(), ["Receipts_March_a.txt", "Receipts_a.txt", "loose.txt"]);
});

test("an uploaded page, drawing or script never runs", async () => {
  const script = "document.title = 'ran'";
  for (const [name, content] of [
    ["page.html", `<title>still</title><script>${script}</script>`],
    ["drawing.svg", `<svg xmlns="http://www.w3.org/2000/svg"><title>still</title><script>${script}</script></svg>`],
    ["script.js", script],
  ]) {
    const page = await newPage();
    page.removeAllListeners("console");
    const reply = await page.goto((await share({ file_id: await upload(name, content), delivery: "inline" })).url);
    assert.equal(reply.headers()["x-content-type-options"], "nosniff");
    assert.equal(await page.title(), name.endsWith(".js") ? "" : "still");
  }
});
