//! A station in a process of its own, and a vehicle that says just what a test tells it to.

use std::{
    io::{BufRead, BufReader},
    net::TcpStream,
    path::Path,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use tempfile::TempDir;
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};
use ureq::http::{Request, Response};

const PATIENCE: Duration = Duration::from_secs(120);
pub const EPOCH_MS: i64 = 1_800_000_000_000;

pub fn leadline(arguments: &[&str], data: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    command.args(arguments).arg("--data").arg(data).env("LEADLINE_LOG", "error");
    command
}

pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(30));
    }
}

pub struct Rig {
    pub process: Child,
    pub address: String,
    pub data: TempDir,
}

fn spawn(mut command: Command) -> Option<(Child, String)> {
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
    match line.trim().strip_prefix("http://") {
        Some(address) => Some((process, address.to_owned())),
        None => process.wait().ok().and(None),
    }
}

impl Rig {
    pub fn serve() -> Self {
        Self::start(&["serve"])
    }

    pub fn start(arguments: &[&str]) -> Self {
        let data = TempDir::new().unwrap();
        let (process, address) =
            spawn(leadline(&[arguments, &["--listen", "127.0.0.1:0"]].concat(), data.path())).unwrap();
        Self { process, address, data }
    }

    /// SIGKILL, then `leadline serve` on the same port and folder.
    pub fn crash_and_restart(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
        let command = || leadline(&["serve", "--listen", &self.address], self.data.path());
        self.process = eventually("the port to be free", || spawn(command())).0;
    }

    pub fn request(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Response<Vec<u8>> {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
        let mut request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let agent = config.new_agent();
        let response = match body {
            "" => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body).unwrap()),
        };
        response.unwrap().map(|mut body| body.read_to_vec().unwrap())
    }

    pub fn call(&self, method: &str, path: &str, body: &str) -> (u16, Value) {
        let response = self.request(method, &format!("/api/v1{path}"), &[], body);
        let body =
            if response.status() == 204 { Value::Null } else { serde_json::from_slice(response.body()).unwrap() };
        (response.status().as_u16(), body)
    }

    pub fn get(&self, path: &str) -> Value {
        self.call("GET", path, "").1
    }

    /// One field of every item of a list.
    pub fn column(&self, path: &str, field: &str) -> Vec<Value> {
        self.get(path).as_array().into_iter().flatten().map(|item| item[field].clone()).collect()
    }

    /// One whole number from the database itself.
    pub fn sql(&self, query: &'static str) -> i64 {
        use sqlx::ConnectOptions;
        let file = self.data.path().join(leadline::store::DATABASE_FILE);
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let mut db = sqlx::sqlite::SqliteConnectOptions::new().filename(file).connect().await.unwrap();
            sqlx::query_scalar(query).fetch_one(&mut db).await.unwrap()
        })
    }

    pub fn socket(&self, path: &str) -> Socket {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Socket(tungstenite::client(format!("ws://{}/api/v1{path}", self.address), stream).unwrap().0)
    }

    /// Connects as `boat`, whose link clock reads 1000.
    pub fn vehicle(&self) -> Socket {
        let mut socket = self.socket("/link");
        let hull =
            json!({ "kind": "airboat", "length_m": 1, "cruise_speed_m_s": 1, "max_speed_m_s": 2, "turn_radius_m": 2 });
        let vehicle = json!({ "id": "boat", "name": "Boat", "driver": "test", "hull": hull });
        socket.send(json!({ "type": "hello", "protocol": 1, "vehicle": vehicle, "stream": "s", "clock_ms": 1000 }));
        socket.expect("welcome");
        socket
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Socket(pub WebSocket<TcpStream>);

impl Socket {
    pub fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).unwrap();
    }

    /// The next message of a type, passing over others.
    pub fn expect(&mut self, kind: &str) -> Value {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let message: Value = serde_json::from_slice(&self.0.read().unwrap().into_data()).unwrap();
            if message["type"] == kind {
                return message;
            }
        }
        panic!("no {kind} came");
    }

    /// Sends a record and waits for its acknowledgement.
    pub fn log(&mut self, record: Value) {
        let seq = record["seq"].clone();
        self.send(record);
        assert_eq!(self.expect("ack")["ranges"], json!([[seq, seq]]));
    }
}

/// A record of mission `m`. Records 2n and 2n + 1 share a time, 100 ms after the pair before.
pub fn record(seq: i64, entry: Value) -> Value {
    json!({ "type": "record", "seq": seq, "time_ms": EPOCH_MS + seq / 2 * 100, "mission": "m", "entry": entry })
}

pub fn sample(seq: i64) -> Value {
    record(seq, json!({ "type": "telemetry", "mode": "holding", "position": { "lat": seq, "lon": 20 } }))
}
