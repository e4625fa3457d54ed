//! tus requests, one at a time, for tests that look at each step.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use reqwest::Method;

use super::{Client, Reply};

pub fn metadata(pairs: &[(&str, &str)]) -> String {
    pairs.iter().map(|(key, value)| format!("{key} {}", STANDARD.encode(value))).collect::<Vec<_>>().join(",")
}

impl Client {
    pub fn tus(&self) -> Self {
        self.with("tus-resumable", "1.0.0")
    }

    pub async fn tus_create(&self, endpoint: &str, length: usize, pairs: &[(&str, &str)]) -> Reply {
        let client = self.tus().with("upload-length", length.to_string());
        client.with("upload-metadata", metadata(pairs)).post_bytes(endpoint, "").await
    }

    /// Returns the new upload's URL.
    pub async fn tus_begin(&self, endpoint: &str, length: usize, pairs: &[(&str, &str)]) -> String {
        self.tus_create(endpoint, length, pairs).await.expect(201).header("location").to_owned()
    }

    pub async fn tus_send(&self, upload: &str, offset: usize, bytes: impl Into<Vec<u8>>) -> Reply {
        let client = self.tus().with("upload-offset", offset.to_string());
        let request = client.request(Method::PATCH, upload).body(bytes.into());
        client.send(request.header("content-type", "application/offset+octet-stream")).await
    }

    pub async fn tus_offset(&self, upload: &str) -> usize {
        self.tus().head(upload).await.expect(200).header("upload-offset").parse().unwrap()
    }

    /// Uploads a whole file, and returns its id.
    pub async fn tus_upload(&self, endpoint: &str, pairs: &[(&str, &str)], content: &str) -> String {
        let upload = self.tus_begin(endpoint, content.len(), pairs).await;
        self.tus_send(&upload, 0, content).await.expect(204).header("sharelog-file-id").to_owned()
    }
}
