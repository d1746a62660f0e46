//! A progress bar.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Shows a bar on a terminal for as long as it is kept. It takes shares from 0 to 1.
pub fn progress(doing: &str) -> anyhow::Result<impl Fn(f64) + use<>> {
    const STEPS: u64 = 1000;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%")?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_message(doing.to_owned());
    let bar = bar.with_finish(ProgressFinish::AndClear);
    Ok(move |share: f64| bar.set_position((share * STEPS as f64) as u64))
}
