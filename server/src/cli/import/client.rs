//! An import, through a station's API.

use std::{
    collections::BTreeMap,
    fs::File,
    path::PathBuf,
    sync::Arc,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use anyhow::{Context, bail, ensure};
use leadline_protocol::{
    api::ApiError,
    import_api::{Import, ImportOptions, ImportStatus},
};
use ureq::{Agent, Body, http::Response};

use crate::cli::progress::progress;

const POLL: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    agent: Agent,
    station: String,
    is_interrupted: Arc<AtomicBool>,
}

impl Client {
    pub fn new(station: &str, is_interrupted: Arc<AtomicBool>) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_connect(Some(PATIENCE)).timeout_recv_response(Some(PATIENCE)).build().new_agent();
        let scheme = if station.contains("://") { "" } else { "http://" };
        Self { agent, station: format!("{scheme}{}", station.trim_end_matches('/')), is_interrupted }
    }

    /// Returns it once it is done or has failed. On any other error it is cancelled.
    pub fn import(&self, files: &BTreeMap<String, PathBuf>, options: &ImportOptions) -> anyhow::Result<Import> {
        let all = format!("{}/api/v1/imports", self.station);
        let url = format!("{all}/{}", self.read(self.agent.post(&all).send_empty())?.id);
        let outcome = self.upload(&url, files).and_then(|()| self.run(&url, options));
        if outcome.is_err() {
            let _ = self.agent.delete(&url).call();
        }
        outcome
    }

    fn upload(&self, url: &str, files: &BTreeMap<String, PathBuf>) -> anyhow::Result<()> {
        let show = progress("Copying the files")?;
        for (index, (name, path)) in files.iter().enumerate() {
            show(index as f64 / files.len() as f64);
            self.check_wanted()?;
            let file = File::open(path).with_context(|| format!("Cannot read {}", path.display()))?;
            self.read(self.agent.put(format!("{url}/files")).query("path", name).send(file))?;
        }
        Ok(())
    }

    fn run(&self, url: &str, options: &ImportOptions) -> anyhow::Result<Import> {
        let mut import = self.read(self.agent.post(format!("{url}/start")).send_json(options))?;
        while import.status == ImportStatus::Running {
            let (stage, show) = (import.stage.clone(), progress(&import.stage)?);
            while import.status == ImportStatus::Running && import.stage == stage {
                show(import.progress);
                std::thread::sleep(POLL);
                self.check_wanted()?;
                import = self.read(self.agent.get(url).call())?;
            }
        }
        Ok(import)
    }

    fn check_wanted(&self) -> anyhow::Result<()> {
        ensure!(!self.is_interrupted.load(Ordering::Relaxed), "The import was cancelled.");
        Ok(())
    }

    fn read(&self, answer: Result<Response<Body>, ureq::Error>) -> anyhow::Result<Import> {
        let station = &self.station;
        let mut response = answer.with_context(|| {
            format!("No station answers at {station}. Start one, or give its address with --station or its folder with --data")
        })?;
        let strange = || format!("What answers at {station} is not a Leadline station that takes imports");
        if !response.status().is_success() {
            bail!("{}", response.body_mut().read_json::<ApiError>().with_context(strange)?.error);
        }
        response.body_mut().read_json().with_context(strange)
    }
}
