//! The thread of the [`Curator`]. It has no work while the link keeps up.

use std::sync::mpsc::Receiver;
use std::time::Instant;

use leadline_protocol::StreamId;
use tokio::sync::mpsc::UnboundedSender;

use crate::link::{Curator, News};
use crate::outbox::Parcel;

/// It rests this many times as long as it worked, and so takes a quarter of one processor at most.
const REST: u32 = 3;

pub fn run(pictures: Receiver<(StreamId, Parcel)>, news: UnboundedSender<News>) {
    let (mut curator, mut last_stream) = (Curator::default(), None);
    for (stream, picture) in pictures {
        if last_stream.replace(stream.clone()).as_ref() != Some(&stream) {
            curator = Curator::default();
        }
        let began = Instant::now();
        if let Some(members) = curator.look(&picture)
            && news.send(News::Novel { stream, picture, members }).is_err()
        {
            return;
        }
        std::thread::sleep(began.elapsed() * REST);
    }
}
