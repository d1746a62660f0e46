//! The thread that owns the outbox. Whatever arrives during one sync shares the next.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use leadline_protocol::{Event, Severity, StreamId};

use super::clock::random_bits;
use super::control::Stamp;
use super::intake::{Gauges, Job, weight_bytes};
use super::spare::Spare;
use crate::link::{News, Request};
use crate::outbox::{Draft, Lane, Outbox, Parcel};

const BATCH_BYTES: usize = 1 << 20;
const FETCH_BYTES: usize = 512 << 10;
const DISK_RETRY: Duration = Duration::from_secs(5);
/// The rest of the limit is kept for telemetry, events and outcomes.
const PICTURES_STOP_AT: f64 = 0.9;
const PICTURES_RESUME_AT: f64 = 0.8;

pub struct Recorder {
    outbox: Outbox,
    spare: Spare,
    news: tokio::sync::mpsc::UnboundedSender<News>,
    gauges: Arc<Gauges>,
    /// A recording waits when the outbox is crowded, so the few frames already on their way are let in.
    keep_every_picture: bool,
    /// Of the latest record, for the recorder's own events.
    stamp: Stamp,
    sending_spare: bool,
    /// When to try a disk that has failed.
    retry_at: Option<Instant>,
    unreadable: bool,
    crowded: bool,
    dropped: u64,
}

impl Recorder {
    pub fn new(
        outbox: Outbox,
        news: tokio::sync::mpsc::UnboundedSender<News>,
        gauges: Arc<Gauges>,
        keep_every_picture: bool,
        stamp: Stamp,
    ) -> Self {
        let _ = news.send(News::Stream { id: outbox.stream(), owed: outbox.owed().clone() });
        Self {
            outbox,
            spare: Spare::new(StreamId::from_bits(random_bits())),
            news,
            gauges,
            keep_every_picture,
            stamp,
            sending_spare: false,
            retry_at: None,
            unreadable: false,
            crowded: false,
            dropped: 0,
        }
    }

    pub fn run(mut self, jobs: mpsc::Receiver<Job>) {
        while let Ok(first) = jobs.recv() {
            let (mut drafts, mut receipts, mut bytes) = (Vec::new(), Vec::new(), 0);
            for job in [first].into_iter().chain(jobs.try_iter()) {
                match job {
                    Job::Link(request) => self.serve(request),
                    Job::Flush(receipt) => receipts.push(receipt),
                    Job::Record(draft, receipt) => {
                        self.gauges.dequeued(&draft);
                        bytes += weight_bytes(&draft);
                        drafts.push(*draft);
                        receipts.extend(receipt);
                    }
                }
                if bytes >= BATCH_BYTES {
                    break;
                }
            }
            self.record(drafts);
            self.choose_stream();
            receipts.into_iter().for_each(|receipt| receipt());
        }
    }

    fn record(&mut self, mut drafts: Vec<Draft>) {
        if let Some(draft) = drafts.last().filter(|draft| draft.time_ms >= self.stamp.0) {
            self.stamp = (draft.time_ms, draft.mission.clone());
        }
        drafts.extend(self.watch_room());
        if self.crowded && !self.keep_every_picture {
            self.dropped += drafts.extract_if(.., |draft| draft.lane() == Lane::Picture).count() as u64;
        }
        if drafts.is_empty() {
            return;
        }
        if self.retry_at.is_none_or(|retry_at| Instant::now() >= retry_at) {
            match self.outbox.commit(&drafts) {
                Ok(parcels) => return self.committed(parcels),
                Err(error) => drafts.extend(self.disk_failed(&error)),
            }
        }
        for draft in drafts {
            let fits = self.spare.has_room(draft.lane()) || (self.keep_every_picture && draft.lane() == Lane::Picture);
            match fits.then(|| self.spare.push(&draft)).flatten() {
                Some(parcel) if self.sending_spare => self.tell(News::Committed(vec![parcel])),
                Some(parcel) => self.tell(News::Deferred { stream: self.spare.stream.clone(), parcels: vec![parcel] }),
                None => self.dropped += 1,
            }
        }
    }

    fn committed(&mut self, parcels: Vec<Parcel>) {
        self.tell(match self.sending_spare {
            true => News::Deferred { stream: self.outbox.stream(), parcels },
            false => News::Committed(parcels),
        });
        if self.retry_at.take().is_some() {
            self.unreadable = false;
            let resumed = self.resumed("The vehicle's disk can be written again.");
            self.record(vec![resumed]);
        }
    }

    fn disk_failed(&mut self, error: &io::Error) -> Option<Draft> {
        let was_sound = self.retry_at.replace(Instant::now() + DISK_RETRY).is_none();
        let message = format!(
            "The vehicle cannot use its outbox: {error}. It goes on, but what it cannot send soon will be lost. \
             Check its disk."
        );
        was_sound.then(|| self.event(Severity::Alarm, "outbox_failed", message))
    }

    fn watch_room(&mut self) -> Option<Draft> {
        let crowded = self.outbox.fullness() > if self.crowded { PICTURES_RESUME_AT } else { PICTURES_STOP_AT };
        // With nothing owed, only the newest segment is left, and writing is what clears it away.
        let crowded = crowded && !self.outbox.owed().is_empty();
        self.gauges.crowded.store(crowded || !self.spare.has_room(Lane::Picture), Relaxed);
        match (std::mem::replace(&mut self.crowded, crowded), crowded) {
            (false, true) if !self.keep_every_picture => {
                let message = "The vehicle's outbox is nearly full, so it has stopped keeping pictures. \
                               Bring it within range of the station.";
                Some(self.event(Severity::Alarm, "outbox_full", message.to_owned()))
            }
            (true, false) if !self.keep_every_picture => Some(self.resumed("The vehicle's outbox has room again.")),
            _ => None,
        }
    }

    fn resumed(&mut self, sentence: &str) -> Draft {
        let message = format!("{sentence} Records not kept: {}.", std::mem::take(&mut self.dropped));
        self.event(Severity::Info, "outbox_recovered", message)
    }

    fn event(&self, severity: Severity, code: &str, message: String) -> Draft {
        tracing::warn!("{message}");
        Draft::event(self.stamp.0, self.stamp.1.clone(), Event::new(severity, code, message))
    }

    /// A failing disk's backlog goes before the spare stream, since sending it frees the disk.
    fn choose_stream(&mut self) {
        let send_spare = match self.retry_at {
            Some(_) => self.outbox.owed().is_empty() || self.unreadable,
            None => !self.spare.owed.is_empty(),
        };
        if std::mem::replace(&mut self.sending_spare, send_spare) != send_spare {
            self.tell(match send_spare {
                true => News::Stream { id: self.spare.stream.clone(), owed: self.spare.owed.clone() },
                false => News::Stream { id: self.outbox.stream(), owed: self.outbox.owed().clone() },
            });
        }
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Release { stream, ranges } if stream == self.spare.stream => self.spare.release(&ranges),
            Request::Release { ranges, .. } => self.outbox.release(&ranges),
            Request::Fetch { stream, numbers } if (stream == self.spare.stream) == self.sending_spare => {
                let (mut parcels, mut bytes) = (Vec::new(), 0);
                for seq in numbers {
                    let Some(parcel) = (bytes < FETCH_BYTES).then(|| self.read(seq)).flatten() else { break };
                    bytes += parcel.bytes().len();
                    parcels.push(parcel);
                }
                self.tell(News::Fetched(parcels));
            }
            // It was asked before the session heard of the change of stream.
            Request::Fetch { .. } => {}
        }
    }

    fn read(&mut self, seq: u64) -> Option<Parcel> {
        if self.sending_spare {
            return self.spare.read(seq);
        }
        let read = self.outbox.read(seq);
        self.unreadable = read.is_err();
        match read {
            Ok(Some(parcel)) => Some(parcel),
            // A stand-in keeps the numbering whole, and puts the loss in the log.
            Ok(None) if self.outbox.owed().contains(seq) => {
                let message = format!("Record {seq} was damaged on the vehicle's disk, and is lost.");
                self.event(Severity::Warning, "record_lost", message).numbered(seq).ok()
            }
            Ok(None) => None,
            Err(error) => {
                tracing::warn!("Cannot read record {seq} from the outbox: {error}");
                None
            }
        }
    }

    fn tell(&self, news: News) {
        let _ = self.news.send(news);
    }
}
