//! The web server: the API, its reference and the UI behind one guard.

mod guard;
mod listener;
mod openapi;
mod reference;
mod ui;

use std::{io::ErrorKind, net::SocketAddr, path::Path, time::Duration};

use anyhow::{anyhow, ensure};
use axum::{Router, extract::DefaultBodyLimit, middleware, response::IntoResponse};
use tokio::{net::TcpListener, task::JoinSet};
use tower_http::catch_panic::CatchPanicLayer;

pub(crate) use self::listener::BytesRead;
use crate::{
    Station,
    api::{
        error::{Failure, as_api_error},
        extract::MAX_BODY_BYTES,
    },
    clock::now_ms,
    layers::Layers,
};

/// How long requests under way get to finish at shutdown.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(3);

/// A station that is listening.
pub struct Server {
    pub address: SocketAddr,
    pub station: Station,
    tasks: JoinSet<()>,
}

impl Server {
    /// Port 0 picks a free port.
    pub async fn start(listen: SocketAddr, data_dir: &Path) -> anyhow::Result<Self> {
        ensure!(
            listen.ip().is_loopback(),
            "Cannot listen on {listen}: the station has no logins, so anyone on the network could steer its vehicles. \
             Use a loopback address such as 127.0.0.1:{}, and reach it from elsewhere through an SSH tunnel.",
            listen.port()
        );
        let socket = TcpListener::bind(listen).await.map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => anyhow!(
                "Cannot listen on {listen}: the port is in use, perhaps by another station. \
                 Stop that, or choose another port with --listen."
            ),
            _ => anyhow!("Cannot listen on {listen}: {error}. Choose another address with --listen."),
        })?;
        let address = socket.local_addr()?;
        let station = Station::open(data_dir).await?;
        let service = router(station.clone())?.into_make_service_with_connect_info::<BytesRead>();
        let closer = station.clone();
        let serving = axum::serve(listener::Listener(socket), service)
            .with_graceful_shutdown(async move { closer.closing().await });
        let mut tasks = JoinSet::new();
        tasks.spawn(async move { drop(serving.await) });
        tasks.spawn(Layers::follow(station.clone()));
        tasks.spawn(crate::import::Imports::sweep(station.clone()));
        tasks.spawn(keep_time(station.clone()));
        Ok(Self { address, station, tasks })
    }

    /// Serves vehicles on a serial radio too.
    pub fn add_radio(&mut self, settings: leadline_agent::radio::RadioSettings) {
        self.tasks.spawn(crate::link::radio::serve(self.station.clone(), settings));
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Closes every connection, then the log.
    pub async fn stop(self) {
        self.station.begin_closing();
        let _ = tokio::time::timeout(SHUTDOWN_PATIENCE, self.tasks.join_all()).await;
        self.station.store.close().await;
    }
}

fn router(station: Station) -> anyhow::Result<Router> {
    let on_panic = |_| Failure::internal("The station failed while working on a request.").into_response();
    Ok(openapi::described_api()?
        .fallback(ui::serve)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(CatchPanicLayer::custom(on_panic))
        .layer(middleware::map_response(as_api_error))
        .layer(middleware::from_fn(guard::protect))
        .with_state(station))
}

/// Once a second: expires stale commands, and tells viewers how the links stand.
async fn keep_time(station: Station) {
    loop {
        if let Err(error) = station.store.expire_commands(now_ms()).await {
            tracing::error!("{error}");
        }
        station.announce_vehicles().await;
        if tokio::time::timeout(Duration::from_secs(1), station.closing()).await.is_ok() {
            return;
        }
    }
}
