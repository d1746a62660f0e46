use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use leadline_agent::outbox::{Numbers, Outbox, OutboxError};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::{picture, seeded, telemetry};

/// Makes segments of 10 kB.
const LIMIT_BYTES: u64 = 160_000;

fn open(folder: &Path) -> Outbox {
    Outbox::open(folder, LIMIT_BYTES, 7).unwrap()
}

fn segments(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder.join("outbox-v1")).unwrap().map(|entry| entry.unwrap().path());
    BTreeSet::from_iter(paths.filter(|path| path.extension().is_some())).into_iter().collect()
}

#[derive(Debug, Clone)]
enum Step {
    Commit(Vec<usize>),
    Release(u64, u64),
    Restart { bookmark_lost: bool },
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => prop::collection::vec(0..2500_usize, 1..4).prop_map(Step::Commit),
        2 => (0..30_u64, 0..30_u64).prop_map(|(first, last)| Step::Release(first, last)),
        1 => any::<bool>().prop_map(|bookmark_lost| Step::Restart { bookmark_lost }),
    ]
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn numbers_behave_as_a_set(changes in prop::collection::vec((any::<bool>(), 0..40_u64, 0..40_u64), 0..30), start in 0..40_u64) {
        let (mut numbers, mut set) = (Numbers::default(), BTreeSet::new());
        for (insert, first, last) in changes {
            if insert {
                numbers.insert([first, last]);
                set.extend(first..=last);
            } else {
                numbers.remove([first, last]);
                set.retain(|number| !(first..=last).contains(number));
            }
            prop_assert_eq!(numbers.count(), set.len() as u64);
            prop_assert!(numbers.starting_at(start).eq(set.range(start..).copied()));
        }
    }

    #[test]
    fn every_record_is_kept_until_acknowledged_and_numbered_without_gaps(steps in prop::collection::vec(step(), 1..18)) {
        let folder = tempfile::tempdir().unwrap();
        let mut outbox = open(folder.path());
        let (mut owed, mut next_seq, mut exact) = (BTreeMap::new(), 1, true);
        for step in steps {
            match step {
                Step::Commit(sizes) => {
                    let drafts: Vec<_> = sizes.into_iter().map(|bytes| picture(next_seq as i64, bytes)).collect();
                    for parcel in outbox.commit(&drafts).unwrap() {
                        prop_assert_eq!(parcel.seq, next_seq);
                        owed.insert(next_seq, parcel);
                        next_seq += 1;
                    }
                }
                Step::Release(first, last) => {
                    outbox.release(&[[first, last]]);
                    owed.retain(|seq, _| !(first..=last).contains(seq));
                }
                Step::Restart { bookmark_lost } => {
                    drop(outbox);
                    if bookmark_lost {
                        fs::write(folder.path().join("outbox-v1/bookmark"), [0xff; 4096]).unwrap();
                        exact = false;
                    }
                    outbox = open(folder.path());
                }
            }
            for (&seq, parcel) in &owed {
                prop_assert!(outbox.owed().contains(seq));
                prop_assert_eq!(&outbox.read(seq).unwrap().unwrap(), parcel);
            }
            prop_assert!(!exact || outbox.owed().count() == owed.len() as u64);
        }
    }

    #[test]
    fn damage_never_alters_a_record_or_frees_its_number(file: Index, place: Index, truncate: bool) {
        let folder = tempfile::tempdir().unwrap();
        let mut outbox = open(folder.path());
        let sent: Vec<_> = (0..4).flat_map(|time| outbox.commit(&[telemetry(time), picture(time, 6000)]).unwrap()).collect();
        drop(outbox);
        let path = file.get(&segments(folder.path())).clone();
        let mut bytes = fs::read(&path).unwrap();
        let place = place.index(bytes.len());
        if truncate { bytes.truncate(place) } else { bytes[place] ^= 0x10 }
        fs::write(path, bytes).unwrap();

        let mut outbox = open(folder.path());
        prop_assert_eq!(outbox.commit(&[telemetry(9)]).unwrap()[0].seq, 9);
        let read: Vec<_> = (1..=8).filter_map(|seq| outbox.read(seq).unwrap()).collect();
        prop_assert!(read.iter().all(|parcel| sent.contains(parcel)));
        let survivors = if truncate { 4..=7 } else { 7..=7 };
        prop_assert!(survivors.contains(&read.len()));
    }

    #[test]
    fn a_write_torn_by_a_power_cut_leaves_no_gap(place: Index) {
        let folder = tempfile::tempdir().unwrap();
        let mut outbox = open(folder.path());
        outbox.commit(&[telemetry(1)]).unwrap();
        let (segment, bookmark) = (segments(folder.path()).remove(0), folder.path().join("outbox-v1/bookmark"));
        let (synced_bytes, old_bookmark) = (fs::read(&segment).unwrap().len(), fs::read(&bookmark).unwrap());
        outbox.commit(&[picture(2, 300), telemetry(3), picture(4, 300)]).unwrap();
        drop(outbox);
        let bytes = fs::read(&segment).unwrap();
        fs::write(&segment, &bytes[..synced_bytes + place.index(bytes.len() - synced_bytes)]).unwrap();
        fs::write(bookmark, old_bookmark).unwrap();

        let mut outbox = open(folder.path());
        let newest = outbox.commit(&[telemetry(5)]).unwrap()[0].seq;
        prop_assert!((2..=4).contains(&newest));
        prop_assert!((1..=newest).all(|seq| outbox.read(seq).unwrap().is_some()));
    }
}

#[test]
fn a_full_outbox_refuses_records_until_acknowledgements_delete_segments() {
    let folder = tempfile::tempdir().unwrap();
    let mut outbox = open(folder.path());
    let kept = (0..100).take_while(|&time| outbox.commit(&[picture(time, 20_000)]).is_ok()).count() as u64;
    assert_eq!(kept, 8);
    outbox.release(&[[1, kept]]);
    assert_eq!(segments(folder.path()).len(), 1);
    drop(outbox);

    let mut outbox = Outbox::open(folder.path(), LIMIT_BYTES, 8).unwrap();
    assert_eq!(outbox.stream().as_str(), "0000000000000007");
    assert_eq!(outbox.commit(&[telemetry(0)]).unwrap()[0].seq, kept + 1);
}

#[test]
fn a_folder_in_use_or_from_a_newer_agent_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let first = open(folder.path());
    assert!(matches!(Outbox::open(folder.path(), LIMIT_BYTES, 8), Err(OutboxError::InUse(_))));
    drop(first);
    fs::create_dir(folder.path().join("outbox-v2")).unwrap();
    assert!(matches!(Outbox::open(folder.path(), LIMIT_BYTES, 8), Err(OutboxError::Newer(_))));
}
