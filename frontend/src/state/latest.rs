//! Keeping up with something that changes faster than it can be fetched.

use leptos::{prelude::*, task::spawn_local};

use crate::browser::sleep;

/// Runs `work` for the newest value of `wanted`: one run at a time, with a pause after each, skipping values that were
/// overtaken meanwhile. `None` asks for nothing. It ends with the component that began it.
pub fn keep_up<Key, Work>(
    wanted: impl Fn() -> Option<Key> + Send + Sync + 'static,
    pause_ms: i32,
    work: impl Fn(Key) -> Work + Clone + 'static,
) where
    Key: Clone + PartialEq + Send + Sync + 'static,
    Work: Future<Output = ()> + 'static,
{
    let wanted = Memo::new(move |_| wanted());
    let (busy, behind) = (StoredValue::new(false), StoredValue::new(false));
    Effect::new(move || {
        wanted.with(|_| behind.set_value(true));
        if busy.get_value() {
            return;
        }
        busy.set_value(true);
        let work = work.clone();
        spawn_local(async move {
            while behind.try_get_value() == Some(true) {
                behind.set_value(false);
                if let Some(key) = wanted.get_untracked() {
                    work(key).await;
                    sleep(pause_ms).await;
                }
            }
            busy.try_set_value(false);
        });
    });
}
