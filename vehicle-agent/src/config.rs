//! A vehicle's configuration file.

mod camera;
mod fleet;
mod hardware;
mod mavlink;
mod radio;
mod safety;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use leadline_formats::{FormatError, projection::Projection, text};
use leadline_protocol::{VehicleId, safety::Failsafes};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::calibration::Calibration;
use crate::drivers::Driver;
use crate::drivers::replay::{ReplayConfig, ReplayDriver};
use crate::drivers::simulator::{SimulatorConfig, SimulatorDriver};
use crate::outbox::DEFAULT_LIMIT_BYTES;
use crate::radio::RadioSettings;
use crate::runtime::{Executable, FleetSettings, TIME_SCALES};

const MOST_BYTES: usize = 1_000_000;
const MOST_NAME_LETTERS: usize = 100;

/// A configuration that has been checked, with its driver ready to run.
pub struct Config {
    pub id: VehicleId,
    pub name: String,
    pub state_dir: PathBuf,
    pub time_scale: f64,
    pub outbox_limit_bytes: u64,
    pub driver: Box<dyn Driver>,
    pub failsafes: Failsafes,
    pub executables: BTreeMap<String, Executable>,
    pub fleet: Option<FleetSettings>,
    pub radio: Option<RadioSettings>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    id: VehicleId,
    name: Option<String>,
    state_dir: Option<PathBuf>,
    time_scale: Option<f64>,
    outbox_limit_mb: Option<f64>,
    calibration: Option<PathBuf>,
    camera: Option<camera::CameraKeys>,
    #[serde(default)]
    failsafes: Failsafes,
    #[serde(default)]
    executables: BTreeMap<String, safety::ExecutableKeys>,
    fleet: Option<fleet::FleetKeys>,
    radio: Option<radio::RadioKeys>,
    #[serde(rename = "driver")]
    _driver: IgnoredAny,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self, FormatError> {
        let file = path.display().to_string();
        let bytes = crate::files::read(path, MOST_BYTES).map_err(|cause| FormatError::new(&file, "", cause))?;
        let text = text::decode(&bytes).map_err(|error| error.in_file(&file))?.text;
        let source = Source { file: &file, text: &text, folder: path.parent().unwrap_or(Path::new("")) };
        let root = DeTable::parse(&text).map_err(|error| source.toml_error(&error))?;
        let keys: Keys = source.deserialize(&root)?;

        source.within(&root, "time_scale", keys.time_scale, TIME_SCALES)?;
        source.within(&root, "outbox_limit_mb", keys.outbox_limit_mb, 16.0..=1e7)?;
        let name = keys.name.map_or_else(|| keys.id.to_string(), |name| name.trim().to_owned());
        if !(1..=MOST_NAME_LETTERS).contains(&name.chars().count()) {
            return Err(source.error_at(&root, "name", format!("name must have 1 to {MOST_NAME_LETTERS} characters")));
        }
        let calibration = keys.calibration.map(|file| Calibration::load(&source.folder.join(file))).transpose()?;
        let fov_deg = calibration.as_ref().map(|calibration| calibration.fov_deg);
        let camera = keys.camera.map(|camera| source.camera(&root, camera, fov_deg)).transpose()?;
        Ok(Self {
            name,
            state_dir: source.folder.join(keys.state_dir.unwrap_or_else(|| format!("{}-state", keys.id).into())),
            id: keys.id,
            time_scale: keys.time_scale.unwrap_or(1.0),
            outbox_limit_bytes: keys.outbox_limit_mb.map_or(DEFAULT_LIMIT_BYTES, |limit_mb| (limit_mb * 1e6) as u64),
            failsafes: source.failsafes(&root, keys.failsafes)?,
            fleet: keys.fleet.map(|fleet| source.fleet(&root, fleet)).transpose()?,
            radio: keys.radio.map(|radio| source.radio(&root, radio)).transpose()?,
            executables: source.executables(&root, keys.executables)?,
            driver: {
                let mut driver = source.driver(&root, fov_deg, keys.time_scale)?;
                if let Some(camera) = camera {
                    driver = camera.fitted_to(driver);
                }
                if let Some(calibration) = calibration {
                    driver = calibration.fitted_to(driver);
                }
                driver
            },
        })
    }
}

type Table<'a> = Spanned<DeTable<'a>>;

struct Source<'a> {
    file: &'a str,
    text: &'a str,
    /// What relative paths are relative to.
    folder: &'a Path,
}

impl Source<'_> {
    /// The kind is taken out by hand, because a tagged enum would lose the lines of the other keys.
    fn driver(
        &self,
        root: &Table,
        fov_deg: Option<f64>,
        time_scale: Option<f64>,
    ) -> Result<Box<dyn Driver>, FormatError> {
        let mut table = self.section(root, "driver")?;
        let kind = table.get_mut().remove("kind");
        match kind.as_ref().map(Spanned::get_ref).and_then(DeValue::as_str) {
            Some("hardware" | "mavlink") if time_scale.is_some_and(|scale| scale != 1.0) => {
                Err(self.error_at(root, "time_scale", "a real vehicle runs in real time; leave time_scale out"))
            }
            Some("hardware") => self.hardware(&table),
            Some("simulator") => self.simulator(&table),
            Some("mavlink") => self.mavlink(&table),
            Some("replay") => self.replay(&table, fov_deg),
            _ => {
                let span = kind.map_or(table.span(), |kind| kind.span());
                Err(self.error(span, r#"[driver] needs kind = "hardware", "mavlink", "simulator" or "replay""#))
            }
        }
    }

    fn simulator(&self, table: &Table) -> Result<Box<dyn Driver>, FormatError> {
        let start = |table: &Table| {
            let mut config: SimulatorConfig = self.deserialize(table)?;
            config.seabed = config.seabed.map(|path| self.folder.join(path));
            config.walls = config.walls.map(|path| self.folder.join(path));
            for path in config.objects.iter_mut().filter_map(|object| object.picture.as_mut()) {
                *path = self.folder.join(&path);
            }
            Ok::<_, FormatError>(SimulatorDriver::new(&config).map_err(|error| error.to_string()))
        };
        let cause = match start(table)? {
            Ok(driver) => return Ok(Box::new(driver)),
            Err(cause) => cause,
        };
        // The simulator knows nothing of lines, so find the key that fails in the same way on its own.
        let culprit = table.get_ref().iter().find(|&(key, value)| {
            let alone = Spanned::new(table.span(), DeTable::from_iter([(key.clone(), value.clone())]));
            matches!(start(&alone), Ok(Err(same)) if same == cause)
        });
        Err(self.error(culprit.map_or(table.span(), |(key, _)| key.span()), cause))
    }

    fn replay(&self, table: &Table, fov_deg: Option<f64>) -> Result<Box<dyn Driver>, FormatError> {
        let mut config: ReplayConfig = self.deserialize(table)?;
        self.within(table, "fov_deg", config.fov_deg, 1.0..=179.0)?;
        config.fov_deg = fov_deg.or(config.fov_deg);
        self.within(table, "frames_per_s", config.frames_per_s, 0.01..=10.0)?;
        if config.origin.is_some_and(|origin| !origin.is_on_earth()) {
            return Err(self.error_at(table, "origin", "origin is not on the earth; give lat and lon in degrees"));
        }
        if let Some(Err(error)) = config.epsg.map(Projection::from_epsg) {
            return Err(self.error_at(table, "epsg", error.to_string()));
        }
        config.folder = self.folder.join(config.folder);
        config.navigation = config.navigation.map(|path| self.folder.join(path));
        if !config.folder.is_dir() {
            return Err(self.error_at(table, "folder", format!("there is no folder {}", config.folder.display())));
        }
        Ok(Box::new(ReplayDriver::new(&config)?))
    }

    fn deserialize<T: DeserializeOwned>(&self, table: &Table) -> Result<T, FormatError> {
        T::deserialize(Deserializer::from(table.clone())).map_err(|error| self.toml_error(&error))
    }

    fn within(
        &self,
        table: &Table,
        key: &str,
        value: Option<f64>,
        range: RangeInclusive<f64>,
    ) -> Result<(), FormatError> {
        let Some(value) = value.filter(|value| !range.contains(value)) else { return Ok(()) };
        Err(self.error_at(table, key, format!("{key} is {value}; use {} to {}", range.start(), range.end())))
    }

    fn toml_error(&self, error: &toml::de::Error) -> FormatError {
        let span = error.span().unwrap_or_default();
        let before = self.text.get(..span.start).and_then(|before| before.rsplit('\n').next()).unwrap_or_default();
        let hint = if before.contains('\\') { "; put a Windows path in single quotes" } else { "" };
        let message = error.message().replace(" field `", " key `").replace("expected f64", "expected a number");
        self.error(span, format!("{message}{hint}"))
    }

    fn error_at(&self, table: &Table, key: &str, cause: impl Into<String>) -> FormatError {
        self.error(table.get_ref().get(key).map_or(table.span(), Spanned::span), cause)
    }

    fn error(&self, span: Range<usize>, cause: impl Into<String>) -> FormatError {
        let line = 1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        FormatError::new(self.file, format!("line {line}"), cause)
    }
}
