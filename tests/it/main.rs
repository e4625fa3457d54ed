//! Tests that drive a real server from outside.
