//! Each test here runs a script of tests/browser in Chromium.

mod console;
mod extras;
mod reader;
mod recipient;
mod reference;
mod visitors;
