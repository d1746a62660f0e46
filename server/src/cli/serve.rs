//! `leadline serve`, and what `leadline demo` shares with it.

use std::{
    env,
    io::Write,
    net::{Ipv4Addr, SocketAddr},
    path::PathBuf,
    time::Duration,
};

use anyhow::Context;
use leadline_agent::{
    port::PortAddress,
    radio::{DEFAULT_BAUD, RadioSettings, check_baud},
    runtime::FleetKey,
};

use crate::Server;

/// Run the station, for vehicles to connect to.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  leadline serve --listen 127.0.0.1:8750 --data ./cruise-42")]
pub struct Args {
    #[command(flatten)]
    station: Options,
    /// The serial radio that takes over when a vehicle's websocket is silent: /dev/ttyUSB0, COM3 or tcp://HOST:PORT
    #[arg(long, value_name = "PORT", requires = "radio_key_file")]
    radio: Option<String>,
    /// The radio's baud rate
    #[arg(long, value_name = "BAUD", default_value_t = DEFAULT_BAUD, requires = "radio")]
    radio_baud: u32,
    /// A file with the key that the vehicles have in their [radio]
    #[arg(long, value_name = "FILE", requires = "radio")]
    radio_key_file: Option<PathBuf>,
}

impl Args {
    fn radio(&self) -> Result<Option<RadioSettings>, String> {
        let (Some(port), Some(key_file)) = (&self.radio, &self.radio_key_file) else { return Ok(None) };
        let baud = check_baud(self.radio_baud)?;
        Ok(Some(RadioSettings { port: PortAddress::parse(port, baud)?, baud, key: FleetKey::read(key_file)? }))
    }
}

#[derive(clap::Args)]
pub(super) struct Options {
    /// The loopback address to listen on. Port 0 picks a free port
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8750", value_parser = parse_address)]
    listen: SocketAddr,
    /// The folder that keeps the missions [default: under leadline/ in your user's data folder]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let radio = args.radio().map_err(|cause| anyhow::anyhow!("Cannot use the radio: {cause}."))?;
    block_on(async {
        let interrupted = interruption()?;
        let mut server = args.station.start(args.station.data_dir("station")?).await?;
        if let Some(radio) = radio {
            server.add_radio(radio);
        }
        announce(&server);
        interrupted.await;
        server.stop().await;
        Ok(())
    })
}

impl Options {
    pub(super) fn data_dir(&self, default_name: &str) -> anyhow::Result<PathBuf> {
        let default = || Some(user_data_dir()?.join("leadline").join(default_name));
        self.data.clone().or_else(default).context("Your user has no data folder. Name one with --data.")
    }

    pub(super) async fn start(&self, data_dir: PathBuf) -> anyhow::Result<Server> {
        let server = Server::start(self.listen, &data_dir).await?;
        tracing::info!("Missions are kept in {}.", data_dir.display());
        Ok(server)
    }
}

/// The address is the one line on standard output, for scripts to read.
pub(super) fn announce(server: &Server) {
    tracing::info!("The station is running. Press Ctrl+C to stop it.");
    // A closed pipe is no reason to stop a station.
    let _ = writeln!(std::io::stdout(), "{}", server.url());
}

pub(super) fn block_on(work: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let result = runtime.block_on(work);
    // The log is closed by now. A tile that is still being drawn is not worth waiting for.
    runtime.shutdown_timeout(Duration::from_secs(1));
    result
}

/// Completes on SIGINT or SIGTERM. They are caught from this call on, not from the first poll.
#[cfg(unix)]
pub(super) fn interruption() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
pub(super) fn interruption() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}

fn parse_address(text: &str) -> Result<SocketAddr, String> {
    match text.strip_prefix("localhost:").unwrap_or(text).parse() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.parse().map_err(|_| "give an address and a port, such as 127.0.0.1:8750".into()),
    }
}

fn user_data_dir() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Application Support")),
        _ => variable("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share"))),
    }
}
