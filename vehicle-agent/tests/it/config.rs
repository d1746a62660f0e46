use std::fs;
use std::path::Path;

use leadline_agent::config::Config;

use crate::support::write_picture;

#[test]
fn the_examples_load_with_paths_relative_to_themselves_even_as_utf_16() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("dive")).unwrap();
    fs::write(folder.path().join("dive/nav.csv"), "file,east_m,north_m\na.jpg,0,0\n").unwrap();
    write_picture(&folder.path().join("dive/a.jpg"));
    for kind in ["simulator", "replay"] {
        let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{kind}.toml")));
        let utf_16 = format!("\u{feff}{}", text.unwrap()).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        fs::write(folder.path().join("boat.toml"), utf_16).unwrap();
        let config = Config::load(&folder.path().join("boat.toml")).unwrap();
        assert_eq!(config.driver.equipment().driver, kind);
        assert_eq!(config.state_dir, folder.path().join(format!("{}-state", config.id)));
    }
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    for (text, line, cause) in [
        ("\nid = 'a b'\n[driver]", 2, "not a valid id"),
        ("id = 'a'\nnmae = 'x'\n[driver]", 2, "unknown key `nmae`"),
        ("id = 'a'\ntime_scale = 0\n[driver]", 2, "time_scale is 0"),
        ("id = 'a'\nstate_dir = \"C:\\dive\"", 2, "single quotes"),
        ("id = 'a'\n[driver]\n[failsafes]\nlink_lots_s = 9", 4, "unknown key `link_lots_s`"),
        ("id = 'a'\n[driver]\n[failsafes]\nbattery = true\nlink_lost_s = 0", 5, "link_lost_s is 0"),
        ("id = 'a'\n[driver]\n[failsafes]\non_link_lost = 'sink'", 4, "return_home"),
        ("id = 'a'\n[driver]\n[executables.x]\ncommand = []", 4, "empty"),
        ("id = 'a'\n[driver]\n[executables.x]\ncommand = ['python3 a.py']", 4, "no shell"),
        ("id = 'a'\n[driver]\n[radio]\nport = 'COM3'", 3, "key or key_file"),
        ("id = 'a'\n[driver]\n[radio]\nport = 'COM3'\nbaud = 96", 5, "baud is 96"),
        ("id = 'a'\n[driver]\n[radio]\nport = 'tcp://radio'", 4, "port number"),
        ("id = 'a'\n[driver]\n[fleet]", 3, "key or key_file"),
        ("id = 'a'\n[driver]\n[fleet]\nkey = 'short'", 4, "at least 16"),
        ("id = 'a'\n[driver]\n[fleet]\nkey_file = 'nowhere'", 4, "cannot read"),
        ("id = 'a'\n[driver]\n[fleet]\nkey = '0123456789abcdef'\npeers = [\n'boat-2']", 6, "IP address and a port"),
        ("id = 'a'\n[driver]\n[fleet]\nkey = '0123456789abcdef'\nlisten = '0.0.0.0:8751'", 3, "different ports"),
        ("id = 'a'\n[driver]\n[fleet]\nkey = '0123456789abcdef'\nradio_range_m = 0", 5, "radio_range_m is 0"),
        ("id = 'a'\n[driver]\nkind = 'boat'", 3, "\"replay\""),
        ("id = 'a'\n[driver]\nkind = 'simulator'\nfolder = 'x'", 4, "unknown key `folder`"),
        ("id = 'a'\n[driver]\nkind = 'simulator'\nseed = 1\nwind_m_s = [90, 0]", 5, "the wind"),
        ("id = 'a'\n[driver]\nkind = 'replay'\nfolder = 'nowhere'", 4, "no folder"),
        ("id = 'a'\n[driver]\nkind = 'replay'\nfolder = '.'\nepsg = 1", 5, "EPSG 1"),
    ] {
        fs::write(folder.path().join("boat.toml"), text).unwrap();
        let error = Config::load(&folder.path().join("boat.toml")).err().unwrap().to_string();
        assert!(error.contains(&format!("boat.toml, line {line}: ")) && error.contains(cause), "{error}");
    }
}
