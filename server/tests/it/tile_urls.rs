//! Tile URLs, against a tile server of the test's own on loopback.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
};

use leadline::base_maps::{Template, may_connect_to};
use serde_json::{Value, json};

use crate::{
    base_maps::{path_of, png, tile},
    rig::{Rig, eventually},
};

/// What it does depends on the first part of the path.
struct TileServer {
    port: u16,
    /// Each request's head.
    heard: Arc<Mutex<Vec<String>>>,
    is_down: Arc<Mutex<bool>>,
}

impl TileServer {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = Self { port, heard: Arc::default(), is_down: Arc::default() };
        let (heard, is_down) = (server.heard.clone(), server.is_down.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                let head = lines.collect::<Vec<_>>().join("\n");
                heard.lock().unwrap().push(head.clone());
                let (status, body) = match head.split('/').nth(1).unwrap_or_default() {
                    _ if *is_down.lock().unwrap() => continue,
                    "good" => ("200 OK".to_owned(), png(1)),
                    "private" => ("200 OK\r\nCache-Control: private, No-Store".into(), png(2)),
                    "page" => ("200 OK\r\nContent-Type: image/png".into(), b"<html>hidden</html>".into()),
                    "huge" => ("200 OK".into(), [png(3), vec![0; 5 << 20]].concat()),
                    "moved" => ("302 Found\r\nLocation: /good/0/0/0".into(), Vec::new()),
                    "away" => (format!("302 Found\r\nLocation: http://localhost:{port}/good/0/0/0"), Vec::new()),
                    "locked" => ("403 Forbidden".into(), b"hidden".into()),
                    _ => ("404 Not Found".into(), Vec::new()),
                };
                let head = format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
                let _ = stream.write_all(&[head.into_bytes(), body].concat());
            }
        });
        server
    }

    fn add_to(&self, rig: &Rig, manner: &str, keeping_allowed: bool) -> Value {
        let url = format!("http://127.0.0.1:{}/{manner}/{{z}}/{{x}}/{{y}}.png?key=hidden", self.port);
        let new = json!({ "kind": "tile_url", "url": url, "keeping_allowed": keeping_allowed });
        rig.call("POST", "/base-maps", &new.to_string()).1
    }

    fn requests(&self) -> usize {
        self.heard.lock().unwrap().len()
    }
}

#[test]
fn tiles_are_kept_only_where_the_user_and_the_server_allow_and_then_need_no_network() {
    let (mut rig, server) = (Rig::serve(), TileServer::start());
    let maps =
        [("good", true), ("good", false), ("private", true)].map(|(manner, keep)| server.add_to(&rig, manner, keep));
    assert_eq!(server.requests(), 0);
    assert_eq!(maps.each_ref().map(|map| tile(&rig, map, "3/1/2").2), [png(1), png(1), png(2)]);
    let head = server.heard.lock().unwrap()[0].clone();
    assert!(head.starts_with("GET /good/3/1/2.png?key=hidden ") && head.contains("agent: Leadline/"), "{head}");

    *server.is_down.lock().unwrap() = true;
    rig.crash_and_restart();
    assert_eq!(tile(&rig, &maps[0], "3/1/2"), (200, Some(3), png(1)));
    assert_eq!(server.requests(), 3);
    assert_eq!([tile(&rig, &maps[1], "3/1/2").0, tile(&rig, &maps[2], "3/1/2").0], [502, 502]);
    for x in 4..8 {
        assert_eq!(tile(&rig, &maps[0], &format!("5/{x}/8?or_coarser=true")), (200, Some(3), png(1)));
    }
    assert!(server.requests() < 9, "an outage is not tried again for every tile");
    let listed = rig.get("/base-maps").to_string();
    assert!(listed.contains("127.0.0.1 cannot be reached") && !listed.contains("hidden"), "{listed}");

    *server.is_down.lock().unwrap() = false;
    eventually("the server to be tried again", || (tile(&rig, &maps[0], "5/4/8").0 == 200).then_some(()));
    assert_eq!(rig.get(&path_of(&maps[0]))["server"]["kept_tiles"], 2);
}

#[test]
fn nothing_but_a_picture_from_the_named_server_comes_back() {
    let (rig, server) = (Rig::serve(), TileServer::start());
    let ask = |manner| tile(&rig, &server.add_to(&rig, manner, true), "1/0/0");
    for (manner, cause) in [("page", "not a PNG"), ("huge", "over 4 MiB"), ("away", "another host"), ("locked", "403")]
    {
        let (status, _, body) = ask(manner);
        let body = String::from_utf8(body).unwrap();
        assert!(status == 502 && body.contains(cause) && !body.contains("hidden"), "{body}");
    }
    assert_eq!(server.requests(), 4);
    let absent = server.add_to(&rig, "absent", true);
    assert_eq!((tile(&rig, &absent, "1/0/0").0, tile(&rig, &absent, "1/0/0").0, server.requests()), (204, 204, 5));
    assert_eq!(ask("moved").2, png(1));
}

#[test]
fn an_area_is_fetched_ahead_once_within_the_cap_and_the_terms() {
    let (rig, server) = (Rig::serve(), TileServer::start());
    let fetch = |map: &Value, max_zoom: Option<u32>| {
        let area = json!({ "bounds": { "west": 179, "south": -18, "east": 181, "north": -16 }, "max_zoom": max_zoom });
        rig.call("POST", &format!("{}/fetch", path_of(map)), &area.to_string())
    };
    let ended = |map: &Value| {
        let fetch = || rig.get(&path_of(map))["server"]["fetch"].clone();
        eventually("the fetch to end", || Some(fetch()).filter(|fetch| fetch["running"] == false))
    };
    let map = server.add_to(&rig, "good", true);
    assert_eq!((fetch(&server.add_to(&rig, "good", false), Some(2)).0, fetch(&map, Some(19)).0), (409, 422));
    for _ in 0..2 {
        assert_eq!(fetch(&map, Some(2)).1["tiles"], 5);
        assert_eq!((ended(&map)["kept"].clone(), server.requests()), (json!(5), 5));
    }
    assert_eq!((tile(&rig, &map, "2/0/2").0, tile(&rig, &map, "2/3/2").0, server.requests()), (200, 200, 5));
    assert_eq!((fetch(&map, None).1["max_zoom"].clone(), fetch(&map, None).0), (json!(13), 409));
    rig.call("DELETE", &format!("{}/fetch", path_of(&map)), "");
    assert!(ended(&map)["kept"].as_u64().unwrap() < 1000);

    let private = server.add_to(&rig, "private", true);
    fetch(&private, Some(2));
    assert!(ended(&private)["error"].as_str().unwrap().contains("no-store"));
}

/// These are judged as text and numbers. Nothing is connected to.
#[test]
fn link_local_addresses_odd_urls_and_bulk_downloads_from_openstreetmap_are_refused() {
    let may = |address: &str| may_connect_to(address.parse().unwrap());
    for address in ["169.254.7.7", "fe80::1", "::ffff:169.254.7.7", "64:ff9b::a9fe:707", "0.0.0.0", "224.0.0.1", "::"] {
        assert!(!may(address), "{address}");
    }
    assert!(["127.0.0.1", "192.168.1.9", "203.0.113.5", "2001:db8::1"].into_iter().all(may));
    for url in [
        "http://169.254.7.7/{z}/{x}/{y}",
        "http://[fe80::1]/{z}/{x}/{y}",
        "file:///hidden/{z}/{x}/{y}",
        "http://10.0.{z}.{x}/{y}?key=hidden",
        "https://tiles.example/{z}/{x}?key=hidden",
        "https://tiles.example/{z}/{x}/{y}?key={hidden}",
    ] {
        assert!(Template::parse(url).is_err_and(|cause| !cause.contains("hidden")), "{url}");
    }
    let template = |host: &str| Template::parse(&format!(" https://{host}/%7Bz%7D/{{x}}/{{-y}}")).unwrap();
    assert_eq!(template("me:hidden@tiles.example").host(), "tiles.example");
    assert_eq!(template("{s}.tiles.example").url_of([2, 1, 0]), "https://a.tiles.example/2/1/3");
    let hosts = ["{s}.Tile.OpenStreetMap.org.", "tile.osm.org", "osm.tiles.example"];
    assert_eq!(hosts.map(|host| template(host).forbids_bulk_download()), [true, true, false]);
}
