// What the console's tests share.

import { newPage, owner } from "./rig.js";

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const link = (within, name) => within.getByRole("link", { name, exact: true });
export const field = (within, label) => within.getByLabel(label, { exact: true });
export const row = (page, text) => page.getByRole("row").filter({ hasText: text });

export async function signIn({ email, password } = owner, options = {}) {
  const page = await newPage(options);
  await page.goto("/console");
  await field(page, "Email").fill(email);
  await field(page, "Password").fill(password);
  await go(page, button(page, "Sign in"));
  return page;
}

/** Presses something that leads to another page, and waits until that page's scripts have run. */
export async function go(page, control) {
  await Promise.all([page.waitForEvent("load"), control.click()]);
}

/** Presses something that opens a dialog, and returns the dialog. */
export async function open(page, control) {
  await control.click();
  const dialog = page.getByRole("dialog");
  await dialog.waitFor();
  return dialog;
}

/** Presses something that changes things, and returns what the next page says was done. */
export async function done(page, control) {
  await go(page, control);
  return page.locator(".flash").textContent();
}
