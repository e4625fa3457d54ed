//! Reads a blob that is a local file. The store's own stream would read 8 KiB at a time.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};

use super::ByteStream;

const SMALLEST_PIECE: u64 = 128 << 10;
const LARGEST_PIECE: u64 = 1 << 20;
/// A client that takes a piece within this time gets a larger one.
const BRISK: Duration = Duration::from_millis(5);

/// Reads each piece on a blocking thread, while the one before it is in use.
pub(super) fn read(file: impl Into<Arc<File>>, range: Range<u64>) -> ByteStream {
    let file: Arc<File> = file.into();
    let read_piece = move |piece: Range<u64>| {
        let file = file.clone();
        let reading = tokio::task::spawn_blocking(move || {
            let mut bytes = vec![0; (piece.end - piece.start) as usize];
            file.read_exact_at(&mut bytes, piece.start).map(|()| bytes.into())
        });
        async { reading.await? }
    };
    let (mut pieces, mut last) = (Pieces { left: range, size: 0 }, Instant::now());
    let paced =
        std::iter::from_fn(move || pieces.cut(std::mem::replace(&mut last, Instant::now()).elapsed()));
    stream::iter(paced).map(read_piece).buffered(2).boxed()
}

/// Large pieces are fast, and small ones let many slow clients hold little memory.
struct Pieces {
    left: Range<u64>,
    size: u64,
}

impl Pieces {
    fn cut(&mut self, since_last: Duration) -> Option<Range<u64>> {
        let wanted = if since_last < BRISK { self.size * 2 } else { self.size / 2 };
        self.size = wanted.clamp(SMALLEST_PIECE, LARGEST_PIECE);
        let piece = self.left.start..self.left.end.min(self.left.start + self.size);
        self.left.start = piece.end;
        (!piece.is_empty()).then_some(piece)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use bytes::Bytes;
    use futures_util::TryStreamExt;

    use super::*;

    #[test]
    fn pieces_grow_for_a_fast_client_and_shrink_for_a_slow_one() {
        let mut pieces = Pieces { left: 0..1 << 30, size: 0 };
        let mut kib = |pause| pieces.cut(pause).unwrap().count() >> 10;
        assert_eq!([Duration::ZERO; 5].map(&mut kib), [128, 256, 512, 1024, 1024]);
        assert_eq!([BRISK; 4].map(&mut kib), [512, 256, 128, 128]);
    }

    #[tokio::test]
    async fn a_range_reads_whole_and_one_past_the_end_fails() {
        let content: Vec<u8> = (0..3_000_000).map(|at| (at % 251) as u8).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&content).unwrap();
        let all = async |range| read(file.try_clone().unwrap(), range).try_collect::<Vec<Bytes>>().await;
        assert!(all(7..2_999_001).await.unwrap().concat() == content[7..2_999_001]);
        assert!(all(7..3_000_001).await.is_err());
    }
}
