// Settings and the audit trail, as an admin and as an auditor. Each test builds on the one before.

import assert from "node:assert/strict";
import { test } from "node:test";

import { button, done, field, go, link, open, row, signIn } from "./console.js";
import { api, download, given, inspect, mailTo, newPage, upload, url } from "./rig.js";

const AUDITOR = { email: "auditor@example.com", password: "a long auditor password" };
const share = (fields) => api("POST", "/v1/shares", fields);
const tab = (page, name) => go(page, link(page.locator(".tabs"), name));

const offer = await share({ file_id: given.offer, kind: "view", allowed_emails: ["@example.org"], expires_at: "+3 days" });
const notes = await share({ file_id: await upload("Notes.txt", "notes") });

test("the overview leads to a link, whose page says who saw which pages", async () => {
  const buyer = await newPage({ javaScriptEnabled: false });
  await buyer.goto(offer.url);
  await buyer.getByLabel("Your email address").fill("buyer@example.org");
  await Promise.all([buyer.waitForEvent("load"), buyer.keyboard.press("Enter")]);
  await Promise.all([buyer.waitForEvent("load"), buyer.getByRole("link", { name: "Next" }).click()]);

  const page = await signIn();
  const card = (title) => page.locator("section").filter({ has: page.getByRole("heading", { name: title }) });
  assert.deepEqual(await card("About to expire").locator("li a").allTextContents(), ["Offer 2027.pdf"]);
  assert.deepEqual(await card("Open to anybody").locator("li a").allTextContents(), ["Notes.txt"]);
  await inspect(page, "console-overview");
  await go(page, link(card("Busiest links"), "Offer 2027.pdf"));
  await row(card("Access sessions"), "buyer@example.org").getByText("Saw pages 1–2").waitFor();
  await card("Mail").getByText("Sent", { exact: true }).waitFor();
  await inspect(page, "console-one-share");
  for (const path of ["files", "shares", ...["sessions", "history", "mail"].map((list) => `shares/${offer.id}/${list}`), "nowhere"]) {
    await page.goto(`/console/${path}`);
    await inspect(page, `console-${path.split("/").pop()}`);
  }
});

test("an admin changes the settings", async () => {
  const page = await signIn();
  const dialog = page.getByRole("dialog");
  await go(page, link(page, "Settings"));
  await inspect(page, "console-account");

  await tab(page, "Notices");
  await page.getByText("Daily digest").click();
  await done(page, button(page, "Save"));
  assert.ok(await page.getByRole("radio", { name: "Daily digest" }).isChecked());
  await inspect(page, "console-notices");

  await tab(page, "API keys");
  await open(page, link(page, "New key"));
  await field(dialog, "Name").fill("Reporting");
  await field(dialog, "shares:read").check();
  await inspect(page, "console-new-key");
  await button(dialog, "Create key").click();
  const key = await dialog.getByRole("textbox", { name: "API key" }).inputValue();
  assert.equal((await api("GET", "/v1/shares", undefined, key)).data.length, 2);
  await link(dialog, "Done").click();
  await row(page, "Reporting").waitFor();
  await inspect(page, "console-keys");
  await open(page, link(page, "Revoke Reporting"));
  await done(page, button(dialog, "Revoke"));
  await assert.rejects(api("GET", "/v1/shares", undefined, key), /revoked/);

  await tab(page, "Webhooks");
  await open(page, link(page, "Add webhook"));
  await field(dialog, "URL").fill(given.endpoint);
  await button(dialog, "Add webhook").click();
  assert.match(await dialog.getByRole("textbox", { name: "Signing secret" }).inputValue(), /^whsec_/);
  await inspect(page, "console-secret");
  await link(dialog, "Done").click();

  await tab(page, "Organisation");
  await field(page, "Name").fill("Example Ltd");
  await field(page, "Time zone").selectOption("Asia/Tokyo");
  await done(page, button(page, "Save"));
  await open(page, link(page, "Upload logo"));
  const picture = (text) => ({ name: "logo.svg", mimeType: "image/svg+xml", buffer: Buffer.from(text) });
  await field(dialog, "Picture").setInputFiles(picture("no picture"));
  await button(dialog, "Upload").click();
  await dialog.getByText("Must be a PNG").waitFor();
  await field(dialog, "Picture").setInputFiles(picture('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="teal"/></svg>'));
  await done(page, button(dialog, "Upload"));
  await page.getByAltText("The present logo").evaluate((image) => image.decode());
  await inspect(page, "console-organisation");

  await tab(page, "Link policy");
  await field(page, "Longest expiry, in days").fill("30");
  await inspect(page, "console-policy");
  await go(page, button(page, "Check and save"));
  assert.match(await row(page, "Notes.txt").textContent(), /within 30 days/);
  assert.equal((await api("GET", "/v1/policy")).max_expiry_days, null);
  await inspect(page, "console-policy-preview");
  assert.match(await done(page, button(page, "Save and disable them")), /1 link disabled/);
  assert.equal((await fetch(notes.url)).status, 410);

  await tab(page, "Webhooks");
  await inspect(page, "console-webhooks");
  await go(page, link(page, given.endpoint));
  assert.match(await done(page, button(page, "Send a test")), /200|204/);
  assert.match(await row(page, "share.disabled").textContent(), /JST/);
  await inspect(page, "console-webhook");
});

test("the small forms are pages of their own too, and pass the same checks", async () => {
  const first = async (list) => (await api("GET", `/v1/${list}`)).data.at(0).id;
  const webhook = `settings/webhooks/${await first("webhooks")}`;
  const page = await signIn();
  for (const [name, path] of Object.entries({
    "new-folder": "files/new-folder",
    rename: `files/${given.offer}/rename`,
    password: "settings/account/password",
    "edit-user": `settings/users/${await first("users")}/edit`,
    "revoke-key": `settings/keys/${await first("keys")}/revoke`,
    logo: "settings/organisation/logo",
    watermark: "settings/watermark",
    "new-webhook": "settings/webhooks/new",
    "edit-webhook": `${webhook}/edit`,
    "rotate-webhook": `${webhook}/secret`,
    "delete-webhook": `${webhook}/delete`,
    "new-hold": `audit/holds/new?file_id=${given.offer}`,
  })) {
    assert.equal((await page.goto(`/console/${path}`)).status(), 200, path);
    await inspect(page, `console-${name}`);
  }
});

test("an invited auditor reads everything, takes proof away, and is offered no change", async () => {
  const admin = await signIn();
  await admin.goto("/console/settings/users");
  const invitation = await open(admin, link(admin, "Invite user"));
  await field(invitation, "Email").fill(AUDITOR.email);
  await invitation.getByText("Auditor", { exact: true }).click();
  await inspect(admin, "console-invite");
  await done(admin, button(invitation, "Send invitation"));
  await inspect(admin, "console-users");

  const page = await newPage();
  for (const path of ["sign-in", "forgot", "reset/spent"]) {
    await page.goto(`/console/${path}`);
    await inspect(page, `console-${path.replace("/", "-")}`);
  }
  await page.goto((await mailTo(AUDITOR.email)).text.split(/\s/).find((word) => word.startsWith(url)));
  await field(page, "Password").fill(AUDITOR.password);
  await inspect(page, "console-invitation");
  await go(page, button(page, "Join"));
  for (const path of ["files", "shares", `shares/${offer.id}`]) {
    await page.goto(`/console/${path}`);
    const offered = await page.locator("main").ariaSnapshot();
    assert.match(offered, /Offer 2027\.pdf/);
    assert.doesNotMatch(offered, /(button|link|checkbox|textbox) "(Upload|Share |Edit|Rename|Delete|Revoke|Disable|Select|Copy|Link")/);
  }

  await go(page, link(page.getByRole("main"), "Audit"));
  await inspect(page, "console-as-of-link");
  await field(page, "Moment, in Asia/Tokyo time").fill("2020-01-01T00:00");
  await go(page, button(page, "Look back"));
  assert.match(await page.getByRole("alert").textContent(), /at that time/);
  await tab(page, "As of");
  await inspect(page, "console-as-of");
  await go(page, link(row(page, "Offer"), "Its file's exposure"));
  await row(page, "buyer@example.org").waitFor();
  await inspect(page, "console-as-of-file");

  await tab(page, "Events");
  await inspect(page, "console-audit");
  await field(page, "Type").selectOption("share.viewed");
  await field(page, "Visitor's email").fill("buyer@example.org");
  await go(page, button(page, "Search"));
  const dialog = await open(page, page.getByRole("link", { name: "Event #" }));
  await inspect(page, "console-event");
  assert.match(String((await download(page, link(dialog, "Download receipt"))).content), /tlog-proof/);
  await page.keyboard.press("Escape");
  await open(page, link(page, "Export"));
  await inspect(page, "console-export");
  const saved = await download(page, dialog.getByRole("link", { name: "Events as JSON Lines" }));
  assert.equal(JSON.parse(saved.content).personal.visitor.email, "buyer@example.org");
  await page.goto("/console/audit/proof");
  await inspect(page, "console-proof");
});

test("a hold stops an erasure until it is released, and an offboarded user is out at once", async () => {
  const page = await signIn();
  const dialog = page.getByRole("dialog");
  const askErasure = async () => {
    await page.goto("/console/audit/privacy");
    await open(page, link(page, "Erase a person"));
    await field(dialog, "Email address or IP address").fill("buyer@example.org");
  };
  await page.goto(`/console/audit/as-of?share_id=${offer.id}`);
  await open(page, link(page, "Place a hold"));
  await field(dialog, "Reason").fill("Tender dispute");
  await done(page, button(dialog, "Place hold"));
  await inspect(page, "console-holds");
  await askErasure();
  await button(dialog, "Erase").click();
  await dialog.getByRole("alert").filter({ hasText: "legal hold" }).waitFor();
  await inspect(page, "console-erase");

  await page.goto("/console/audit/holds");
  await open(page, link(row(page, "Tender dispute"), "Release"));
  await inspect(page, "console-release");
  await done(page, button(dialog, "Release"));
  await askErasure();
  assert.match(await done(page, button(dialog, "Erase")), /^Erased from [1-9]/);
  await inspect(page, "console-privacy");
  await page.goto(`/console/shares/${offer.id}`);
  assert.doesNotMatch(await page.content(), /buyer@/);

  const auditor = await signIn(AUDITOR);
  await page.goto("/console/settings/users");
  await open(page, link(page, `Offboard ${AUDITOR.email}`));
  await inspect(page, "console-offboard");
  await done(page, button(dialog, "Offboard"));
  await auditor.reload();
  await auditor.getByRole("heading", { name: "Sign in" }).waitFor();
});
