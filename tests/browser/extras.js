// A link that shows a file's description, metadata, attachments and comments, and takes files.

import assert from "node:assert/strict";
import { test } from "node:test";

import { api, download, inspect, newPage, upload } from "./rig.js";

test("a visitor reads about a file, comments on it and attaches another", async () => {
  const file = await upload("Scene 12.txt", "INT. HARBOUR OFFICE - NIGHT");
  const metadata = [
    { name: "Reel", value: "7" },
    { name: "Checksum", value: "f".repeat(64) },
  ];
  await api("PATCH", `/v1/files/${file}/details`, { description: "Second draft.\nThe ending is new.", metadata });
  await api("POST", `/v1/files/${file}/attachments?name=Call%20sheet.txt`, "06:00");
  await api("POST", `/v1/files/${file}/comments`, { text: "Is it too long?" });
  const extras = { description: true, metadata: true, attachments: true, comments: true };
  const share = await api("POST", "/v1/shares", { file_id: file, allow_preview: false, allow_upload: true, extras });

  const page = await newPage();
  await page.goto(share.url);
  await page.getByRole("button", { name: "Open" }).click();
  await page.getByLabel("Your comment").fill("<b>No</b>, keep it.");
  await page.getByLabel("Your name").fill("Bo");
  await page.getByRole("button", { name: "Add comment" }).click();
  await page.getByText("<b>No</b>, keep it.").waitFor();
  const saved = await download(page, page.getByRole("link", { name: "Download Call sheet.txt" }));
  assert.equal(saved.content.toString(), "06:00");

  const notes = { name: "Notes.txt", mimeType: "text/plain", buffer: Buffer.from("mine") };
  await page.locator("input[type=file]").setInputFiles(notes);
  await page.getByText(/^Received/).waitFor();
  await inspect(page, "extras");
  const { data } = await api("GET", `/v1/files/${file}/attachments`);
  assert.deepEqual(
    data.map(({ name }) => name),
    ["Call sheet.txt", "Notes.txt"],
  );
});
