"""Writes the sample GeoTIFFs with GDAL, and in expected.csv the colours that belong at places that PROJ works out.

Each picture is a gradient, so a colour that is right to a few levels is a place that is right to part of a pixel.
Run it in this folder, with rasterio installed.
"""

from typing import Any

import numpy as np
import rasterio  # type: ignore[import-not-found, import-untyped, unused-ignore]
from rasterio.warp import transform  # type: ignore[import-not-found, import-untyped, unused-ignore]

Affine = rasterio.Affine
ROW, COLUMN = np.mgrid[:30, :40]
HOLE = (ROW >= 16) & (COLUMN >= 32)
RGB = np.array([6 * COLUMN + 5, 8 * ROW + 5, np.full_like(ROW, 90)])
RAMP = 3 * COLUMN + 4 * ROW + 1
GREY = np.array([RAMP] * 3)
# The tests colour a grid from black for the shallowest to white for the deepest.
SHADED = (GREY - 1) * 255 / (RAMP[~HOLE].max() - 1)
ALPHA = np.where(HOLE, 0, 255)
TILED = {"tiled": True, "blockxsize": 16, "blockysize": 16}
UTM = ("EPSG:32755", Affine(2, 0, 522963, 0, -2, 5178951))
PROBES = [(3, 3), (36, 4), (20, 15), (4, 26), (36, 25)]
expected = ["file,lat,lon,red,green,blue,alpha"]


def sample(
    name: str, place: tuple[str, Any], bands: Any, kind: str, shown: Any, **options: Any
) -> None:
    crs, affine = place
    finish, has_hole = options.pop("finish", lambda _: None), options.pop("hole", False)
    located = {} if "gcps" in options else {"transform": affine}
    with rasterio.open(
        f"{name}.tif",
        "w",
        "GTiff",
        40,
        30,
        len(bands),
        crs,
        dtype=kind,
        **located,
        **options,
    ) as file:
        finish(file)
        file.write(np.array(bands).astype(kind))
    for column, row in PROBES:
        east, north = affine * (column + 0.5, row + 0.5)
        [lon], [lat] = transform(crs, "EPSG:4326", [east], [north])
        colour = (
            [0] * 4
            if has_hole and HOLE[row, column]
            else [*np.rint(shown[:, row, column]).astype(int), 255]
        )
        expected.append(
            ",".join([f"{name}.tif", f"{lat:.9f}", f"{lon:.9f}", *map(str, colour)])
        )


def holed(values: Any, nodata: float) -> Any:
    return np.where(HOLE, nodata, values)


def palette(colours: dict[int, tuple[int, int, int]]) -> Any:
    return lambda file: file.write_colormap(1, colours)


sample("rgb-plain", UTM, RGB, "uint8", RGB, blockysize=7)
turned = (
    "EPSG:32619",
    Affine.translation(360000, 4598000) * Affine.rotation(30) * Affine.scale(0.5, -0.5),
)
sample(
    "rgba-lzw-turned",
    turned,
    [*RGB, ALPHA],
    "uint8",
    RGB,
    hole=True,
    alpha="yes",
    compress="lzw",
    predictor=2,
    **TILED,
)
mercator = ("EPSG:3857", Affine(10, 0, -6639000, 0, -10, 1481000))
planes = {"compress": "deflate", "interleave": "band", "bigtiff": "yes", **TILED}
sample(
    "rgb-planes-bigtiff",
    mercator,
    holed(RGB, 0),
    "uint8",
    RGB,
    hole=True,
    nodata=0,
    **planes,
)
jpeg = {"compress": "jpeg", "jpeg_quality": 98}
sample("jpeg-rgb", UTM, RGB, "uint8", RGB, blockysize=16, **jpeg)
masked = {"hole": True, "finish": lambda file: file.write_mask(~HOLE), **jpeg, **TILED}
sample("jpeg-ycbcr-masked", UTM, RGB, "uint8", RGB, photometric="ycbcr", **masked)
deep = np.rint(RGB * 4000 / 239)
sample(
    "rgb-12-in-16",
    UTM,
    deep,
    "uint16",
    RGB * 255 / 239,
    photometric="rgb",
    compress="deflate",
    predictor=2,
)
degrees = ("EPSG:4326", Affine(0.001, 0, 15, 0, -0.0005, 78))
points = {
    "compress": "packbits",
    "finish": lambda file: file.update_tags(AREA_OR_POINT="Point"),
}
sample("grey-packbits-point", degrees, [RAMP], "uint8", GREY, **points)
over_180 = ("EPSG:4326", Affine(0.001, 0, 179.98, 0, -0.001, -17))
colours = palette({index: (index, 255 - index, 9) for index in range(256)})
shown = np.array([RAMP, 255 - RAMP, np.full_like(RAMP, 9)])
sample(
    "palette-over-180",
    over_180,
    [holed(RAMP, 0)],
    "uint8",
    shown,
    hole=True,
    nodata=0,
    compress="lzw",
    finish=colours,
)
blocks = COLUMN // 8 + 5 * (ROW // 10)
colours = palette({index: (16 * index, 9, 9) for index in range(16)})
shown = np.array([16 * blocks, np.full_like(RAMP, 9), np.full_like(RAMP, 9)])
sample("palette-4-bits", UTM, [blocks], "uint8", shown, nbits=4, finish=colours)
grid = {"hole": True, "compress": "deflate"}
sparse = {"nodata": np.nan, "predictor": 3, "sparse_ok": True, **grid, **TILED}
sample(
    "heights-float-sparse",
    UTM,
    [holed(RAMP / -10, np.nan)],
    "float32",
    SHADED,
    **sparse,
)
zone_60 = ("EPSG:32660", Affine(20, 0, 833500, 0, -20, 100000))
sample(
    "depths-16-big-endian",
    zone_60,
    [holed(RAMP * 9, -32768)],
    "int16",
    SHADED,
    predictor=2,
    endianness="big",
    **grid,
)
world = ("EPSG:4326", Affine(9, 0, 0, 0, -4, 60))
sample(
    "depths-double-0-to-360",
    world,
    [holed(RAMP, -1), RAMP],
    "float64",
    SHADED,
    nodata=-1,
    **grid,
)
corners = [(0, 0), (40, 0), (0, 30), (40, 30)]
ties = [
    rasterio.control.GroundControlPoint(row, column, *turned[1] * (column, row))
    for column, row in corners
]
sample(
    "control-points",
    turned,
    [RAMP],
    "uint8",
    GREY,
    gcps=ties,
    compress="deflate",
    predictor=2,
)

# Systems by their parameters or by less usual codes: the place of the top left corner, and the size of a pixel.
SYSTEMS: dict[str, tuple[str, float, float, float]] = {
    "mercator-chart": (
        "+proj=merc +lat_ts=41.5 +lon_0=-70 +datum=NAD83",
        -70.7,
        41.5,
        3,
    ),
    "conic-in-feet": (
        "+proj=lcc +lat_0=41 +lon_0=-71.5 +lat_1=42.7 +lat_2=41.7 +x_0=2e5 +units=us-ft +datum=WGS84",
        -70,
        42,
        9,
    ),
    "polyconic": ("+proj=poly +lat_0=40 +lon_0=-74 +datum=NAD83", -73, 41, 5),
    "stereographic": (
        "+proj=sterea +lat_0=46.5 +lon_0=-66.5 +k=0.9999 +x_0=25e5 +datum=NAD83",
        -65,
        45,
        5,
    ),
    "albers": (
        "+proj=aea +lat_0=50 +lon_0=-154 +lat_1=55 +lat_2=65 +ellps=GRS80",
        -150,
        60,
        20000,
    ),
}
CODES: list[tuple[int, float, float, float]] = [
    (3395, 5, 60, 5),
    (3832, 179.999, -17, 5),
    (2154, -4, 48, 5),
    (2193, 174, -41, 5),
    (3006, 18, 59, 5),
]
CODES += [
    (3067, 25, 60, 5),
    (6348, -70, 42, 5),
    (27700, -4, 50.4, 20),
    (23031, 3, 52, 100),
    (26719, -70, 43.7, 100),
]
CODES += [(4230, 3, 52, 0.001)]
SYSTEMS |= {
    f"epsg-{code}": (f"EPSG:{code}", lon, lat, size) for code, lon, lat, size in CODES
}
for name, (crs, lon, lat, size) in SYSTEMS.items():
    [east], [north] = transform("EPSG:4326", crs, [lon], [lat])
    sample(
        name,
        (crs, Affine(size, 0, east, 0, -size, north)),
        [RAMP],
        "uint8",
        GREY,
        compress="deflate",
        predictor=2,
    )
cited = ("EPSG:2249", Affine(9, 0, 780000, 0, -9, 2950000))
sample(
    "cited-by-arcgis",
    cited,
    [RAMP],
    "uint8",
    GREY,
    compress="deflate",
    predictor=2,
    geotiff_keys_flavor="ESRI_PE",
)

with open("expected.csv", "w") as table:
    table.write("\n".join(expected) + "\n")
