//! A station with one scripted camera, and its map read back by metres east and north.

use std::{collections::HashMap, f64::consts::PI, io::Cursor, net::TcpStream};

use image::{ImageFormat, RgbImage, RgbaImage};
use leadline::Server;
use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::{
    Entry, Frame, Hull, LatLon, MissionId, Record, StreamId, VehicleId, VehicleInfo,
    api::Coverage,
    mosaic::Mosaic,
    wire::{self, Downlink, Packet, Uplink, VisualFix},
};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::runtime::Runtime;
use tokio_tungstenite::tungstenite::{self, Message, WebSocket, stream::MaybeTlsStream};

use crate::rig::{Socket, eventually};

pub struct Reply {
    pub status: u16,
    pub etag: String,
    pub body: Vec<u8>,
}

pub fn get(url: &str, etag: &str) -> Reply {
    let request = ureq::get(url).header("If-None-Match", etag).config().proxy(None).http_status_as_error(false).build();
    let mut response = request.call().expect("the station answers");
    let etag = response.headers().get("etag").and_then(|tag| tag.to_str().ok()).unwrap_or_default().to_owned();
    Reply { status: response.status().as_u16(), etag, body: response.body_mut().read_to_vec().expect("a body") }
}

/// One layer of a mission at one zoom.
pub struct Map {
    pub url: String,
    pub query: String,
    pub zoom: u32,
    pub local: LocalFrame,
    pub tiles: HashMap<String, RgbaImage>,
}

impl Map {
    /// The tile over a place and the pixel in it, by the usual slippy map formula.
    pub fn locate(&self, east_m: f64, north_m: f64) -> (String, u32, u32) {
        let LatLon { lat, lon } = self.local.to_lat_lon(Point::new(east_m, north_m));
        let world_px = 256.0 * f64::from(self.zoom).exp2();
        let x = ((lon + 180.0) / 360.0 * world_px) as u64;
        let y = ((1.0 - (PI / 4.0 + lat.to_radians() / 2.0).tan().ln() / PI) / 2.0 * world_px) as u64;
        (
            format!("{}/{}/{}/{}?{}", self.url, self.zoom, x / 256, y / 256, self.query),
            (x % 256) as u32,
            (y % 256) as u32,
        )
    }

    pub fn colour(&mut self, east_m: f64, north_m: f64) -> [u8; 4] {
        let (url, x, y) = self.locate(east_m, north_m);
        let fetch =
            |url: &String| image::load_from_memory(&get(url, "").body).expect("a tile is a picture").into_rgba8();
        self.tiles.entry(url).or_insert_with_key(fetch).get_pixel(x, y).0
    }
}

pub struct Site {
    pub local: LocalFrame,
    /// The mission that records go to, and that requests are about.
    pub mission: MissionId,
    /// Those that have come down the link.
    pub fixes: Vec<VisualFix>,
    link: WebSocket<MaybeTlsStream<TcpStream>>,
    seq: u64,
    server: Server,
    pub runtime: Runtime,
    pub data: tempfile::TempDir,
}

impl Site {
    pub fn at(origin: LatLon) -> Self {
        Self::start(LocalFrame::new(origin), tempfile::tempdir().expect("a data folder"), 0)
    }

    pub fn restarted(self) -> Self {
        drop(self.link);
        self.runtime.block_on(self.server.stop());
        drop(self.runtime);
        Self::start(self.local, self.data, self.seq)
    }

    fn start(local: LocalFrame, data: tempfile::TempDir, seq: u64) -> Self {
        let runtime = Runtime::new().expect("a runtime");
        let server = runtime.block_on(Server::start(([127, 0, 0, 1], 0).into(), data.path())).expect("a station");
        let (mut link, _) =
            tungstenite::connect(format!("ws://{}{}", server.address, wire::LINK_PATH)).expect("a link");
        let hull = Hull {
            kind: "test".into(),
            length_m: 1.0,
            cruise_speed_m_s: 1.0,
            max_speed_m_s: 2.0,
            turn_radius_m: 0.0,
            endurance_s: None,
            moves_sideways: false,
            dives: false,
        };
        let vehicle = VehicleInfo {
            executables: Vec::new(),
            id: VehicleId::from_bits(1),
            name: "Camera".into(),
            driver: "test".into(),
            hull,
            camera: None,
            range_sensor: None,
        };
        let hello =
            Uplink::Hello { protocol: wire::PROTOCOL_VERSION, vehicle, stream: StreamId::from_bits(1), clock_ms: 0 };
        link.send(Message::text(wire::encode(&hello).expect("a hello encodes"))).expect("the link is up");
        Self { local, mission: MissionId::from_bits(1), fixes: Vec::new(), link, seq, server, runtime, data }
    }

    /// Returns once the station has committed it.
    pub fn log(&mut self, time_ms: i64, entry: Entry, picture: &[u8]) {
        self.try_log(time_ms, entry, picture).expect("the station takes the record");
    }

    /// The error says why the station set it aside.
    pub fn try_log(&mut self, time_ms: i64, entry: Entry, picture: &[u8]) -> Result<(), String> {
        let mut outcome = Ok(());
        self.seq += 1;
        let record = Record { seq: self.seq, time_ms, mission: self.mission.clone(), entry };
        let message = match wire::encode_record(record, picture).expect("a record encodes") {
            Packet::Text(text) => Message::text(text),
            Packet::Binary(bytes) => Message::binary(bytes),
        };
        self.link.send(message).expect("the link is up");
        loop {
            let Message::Text(text) = self.link.read().expect("the link is up") else { continue };
            match wire::decode(&text).expect("a downlink") {
                Downlink::Ack { .. } => return outcome,
                Downlink::Problem { message, .. } => outcome = Err(message),
                Downlink::Fix(fix) => self.fixes.push(fix),
                _ => {}
            }
        }
    }

    pub fn photograph(&mut self, time_ms: i64, at_m: (f64, f64), heading_deg: f64, picture: &RgbImage) {
        self.log_frame(time_ms, self.frame(at_m, heading_deg, picture), picture);
    }

    /// The navigation of a square picture that covers 4 m by 4 m.
    pub fn frame(&self, (east_m, north_m): (f64, f64), heading_deg: f64, picture: &RgbImage) -> Frame {
        Frame {
            width_px: picture.width(),
            height_px: picture.height(),
            position: Some(self.local.to_lat_lon(Point::new(east_m, north_m))),
            heading_deg: Some(heading_deg),
            altitude_m: Some(2.0),
            fov_deg: Some(90.0),
            ..Frame::default()
        }
    }

    pub fn log_frame(&mut self, time_ms: i64, frame: Frame, picture: &RgbImage) {
        let mut png = Cursor::new(Vec::new());
        picture.write_to(&mut png, ImageFormat::Png).expect("a picture encodes");
        self.log(time_ms, Entry::Frame(frame), png.get_ref());
    }

    pub fn viewer(&self) -> Socket {
        let (address, stream) = (self.server.address, TcpStream::connect(self.server.address).expect("a socket"));
        Socket(tungstenite::client(format!("ws://{address}/api/v1/live"), stream).expect("live updates").0)
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}/api/v1/missions/{}/{path}", self.server.url(), self.mission)
    }

    /// The status and the JSON, which is null if there is none.
    pub fn call(&self, method: &str, path: &str, body: Value) -> (u16, Value) {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let request = ureq::http::Request::builder().method(method).uri(self.url(path));
        let response = match body {
            Value::Null => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body.to_string()).unwrap()),
        };
        let mut response = response.expect("the station answers");
        (response.status().as_u16(), response.body_mut().read_json().unwrap_or_default())
    }

    pub fn read<T: DeserializeOwned>(&self, path: &str) -> T {
        let (status, body) = self.call("GET", path, Value::Null);
        assert_eq!(status, 200, "{path}: {body}");
        serde_json::from_value(body).expect("the answer has its type")
    }

    /// The mosaic, once registration has caught up and nothing more moves.
    pub fn registered(&self) -> Mosaic {
        let mut last = (0, std::time::Instant::now());
        eventually("the mosaic to settle", || {
            let mosaic: Mosaic = self.read("mosaic");
            if mosaic.revision != last.0 {
                last = (mosaic.revision, std::time::Instant::now());
            }
            (mosaic.waiting_frames == 0 && last.1.elapsed().as_millis() > 100).then_some(mosaic)
        })
    }

    pub fn map(&self, layer: &str, zoom: u32, query: &str) -> Map {
        Map {
            url: self.url(&format!("tiles/{layer}")),
            query: query.into(),
            zoom,
            local: self.local,
            tiles: HashMap::new(),
        }
    }

    pub fn coverage(&self, query: &str) -> Coverage {
        serde_json::from_slice(&get(&self.url(&format!("coverage?{query}")), "").body).expect("coverage figures")
    }
}
