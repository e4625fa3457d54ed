// Searching and selecting in a folder, asking for access, and a drop box that asks who is sending.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { button, done, field, go, link, signIn } from "./console.js";
import { api, download, inspect, mailTo, newPage, owner, upload } from "./rig.js";

const share = (fields) => api("POST", "/v1/shares", { notify: {}, ...fields });
const folder = async (name, parent_id) => (await api("POST", "/v1/folders", { name, parent_id })).id;
const LIST = "import sys, zipfile; print(*sorted(n for n in zipfile.ZipFile(sys.argv[1]).namelist() if n[-1] != '/'), sep=',', end='')";
const filesIn = (zip) => String(execFileSync("python3", ["-c", LIST, zip.path])).split(",");

test("a visitor searches a folder and downloads what they tick, with JavaScript and without", async () => {
  const top = await folder("Data room");
  await upload("Lease 10.txt", "ten", top);
  await upload("Lease 9.txt", "nine", top);
  await upload("Hauptstraße lease.txt", "street", await folder("Property", top));
  const { url } = await share({ folder_id: top });

  const page = await newPage();
  await page.goto(url);
  await go(page, button(page, "Open"));
  assert.ok(await button(page, "Download selected").isDisabled());
  await field(page, "Select all").check();
  await field(page, "Select Lease 10.txt").uncheck();
  await page.getByText("2 selected").waitFor();
  await inspect(page, "folder-selection");
  const zip = await download(page, button(page, "Download selected"));
  assert.deepEqual(filesIn(zip), ["Data room/Lease 9.txt", "Data room/Property/Hauptstraße lease.txt"]);
  await page.getByRole("searchbox").fill("LEASE");
  await go(page, button(page, "Search"));
  await link(page, "In Data room / Property").waitFor();
  await inspect(page, "folder-search");

  const plain = await newPage({ javaScriptEnabled: false, locale: "de", storageState: await page.context().storageState() });
  await plain.goto(url);
  await button(plain, "Auswahl herunterladen").click();
  await plain.getByText("Wählen Sie zuerst").waitFor();
  await field(plain, "Lease 10.txt auswählen").check();
  assert.deepEqual(filesIn(await download(plain, button(plain, "Auswahl herunterladen"))), ["Data room/Lease 10.txt"]);
});

test("a latecomer asks for access to a full drop box, is let in by one press, and says who is sending", async () => {
  const inbox = await folder("Tax papers");
  const { url } = await share({ folder_id: inbox, kind: "upload", ask_sender: true, max_files: 1 });
  const page = await newPage();
  const send = async (name, email) => {
    await field(page, "Your name").fill(name);
    await field(page, "Your email address").fill(email);
    await go(page, button(page, "Continue"));
    await page.getByText(`You are sending as ${email}`).waitFor();
    await page.getByLabel("Choose files").setInputFiles({ name: `${name}.txt`, mimeType: "text/plain", buffer: Buffer.from(name) });
    await page.getByText(/^Received/).waitFor();
  };
  await page.goto(url);
  await inspect(page, "drop-box-sender");
  await send("Kim Ito", "kim@example.org");

  await page.context().clearCookies();
  await page.goto(url);
  await field(page, "Your email address").fill("pat at example.org");
  await page.getByLabel("Message").fill("<i>One</i> more, please.");
  await go(page, button(page, "Ask for access"));
  assert.match(await page.getByRole("alert").textContent(), /like name@example.com/);
  await inspect(page, "ask-for-access");
  await field(page, "Your email address").fill("pat@example.org");
  await go(page, button(page, "Ask for access"));
  await page.getByRole("heading", { name: "Your request was sent" }).waitFor();

  const desk = await signIn();
  await desk.goto((await mailTo(owner.email)).text.match(/http\S+access-requests\S+/)[0]);
  await desk.getByText("<i>One</i> more, please.").waitFor();
  await inspect(desk, "access-request");
  assert.match(await done(desk, button(desk, "Extend the link")), /everybody who has its URL/);
  await desk.getByRole("row").filter({ hasText: "pat@example.org" }).getByText("Granted", { exact: true }).waitFor();

  await page.goto((await mailTo("pat@example.org")).text.match(/http\S+\/s\/\S+/)[0]);
  await send("Pat Quill", "pat@example.org");
  await desk.goto(`/console/files?folder=${inbox}`);
  await desk.getByText("From Pat Quill, pat@example.org (unverified)").waitFor();
});
