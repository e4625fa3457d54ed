//! Each test here runs a script of tests/browser in Chromium.

mod extras;
mod recipient;
