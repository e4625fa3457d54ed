//! The server's end of one child process.

use std::io;
use std::path::Path;
use std::process::Stdio;

use bytes::Bytes;
use futures_util::TryStreamExt;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use render::Failure;
use render::protocol::{self, Reply};
use serde::Serialize;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStdin, ChildStdout, Command};

use super::Source;

const LONGEST_LINE: u64 = 4096;

/// Dropping it ends the process, and all that it started.
pub struct Child {
    process: tokio::process::Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Child {
    pub fn start(executable: &Path, folder: &Path) -> io::Result<Self> {
        let mut process = Command::new(executable)
            .arg("render")
            .current_dir(folder)
            .env_clear()
            // By default the allocator reserves 1 GiB of address space at start: all that the child may have.
            // With none, it would get each page's pixels from the kernel anew, which takes a third of the time.
            .env("MIMALLOC_ARENA_RESERVE", "64MiB")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            // A decoder's panic may quote the file.
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");
        Ok(Self { process, input, output: BufReader::new(output) })
    }

    pub async fn say(&mut self, line: &impl Serialize) {
        self.write(&protocol::header(line)).await;
    }

    /// An error is the storage's fault, and never the file's.
    pub async fn feed(&mut self, source: &Source) -> io::Result<()> {
        let mut pieces = (source.open)().await?;
        let mut size = 0;
        while let Some(piece) = pieces.try_next().await? {
            size += piece.len() as u64;
            if size > source.size {
                break;
            }
            self.write(&piece).await;
        }
        match size == source.size {
            true => Ok(()),
            false => {
                Err(io::Error::other(format!("file {} is not {} bytes long", source.sha256, source.size)))
            }
        }
    }

    /// A child that has ended takes no input. That shows when its reply is read.
    async fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).await.ok();
    }

    /// `None` if the child ended, babbled, or had more than `most` bytes to say.
    pub async fn reply(&mut self, most: u64) -> Option<Result<Bytes, Failure>> {
        let mut line = Vec::new();
        (&mut self.output).take(LONGEST_LINE).read_until(b'\n', &mut line).await.ok()?;
        let length = match serde_json::from_slice::<Reply>(&line).ok()? {
            Ok(length) => (length <= most).then_some(length)?,
            Err(failure) => return Some(Err(failure)),
        };
        let mut bytes = vec![0; length as usize];
        self.output.read_exact(&mut bytes).await.ok()?;
        Some(Ok(bytes.into()))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // It is never waited for before this, so the id cannot have gone to another process.
        if let Some(group) = self.process.id() {
            killpg(Pid::from_raw(group.cast_signed()), Signal::SIGKILL).ok();
        }
    }
}
