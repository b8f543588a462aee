import pickle
import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer

from radio.earth import GEOD, Site
from radio.profiles import end_profiles, relief_of
from radio.terrain import Terrain, TerrainError
from tests.support.paths import reference
from tests.support.terrain import write_tile

VOID = -32768


def ramp(latitudes, longitudes):
    return 100 + 1200 * (latitudes - 57) + 600 * (longitudes - 25)


def height(terrain, latitude, longitude):
    return terrain.heights_m(np.array([latitude]), np.array([longitude]))[0]


def write_geotiff(path, crs, corner, step, ground_m, size=60, **options):
    """From its north-west corner, in the units of its projection."""
    placing = rasterio.Affine(step, 0, corner[0], 0, -step, corner[1])
    along = (np.arange(size) + 0.5) * step
    centres = np.meshgrid(corner[0] + along, corner[1] - along)
    longitudes, latitudes = Transformer.from_crs(crs, 4326, always_xy=True).transform(*centres)
    shape = {"width": size, "height": size, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", crs=crs, transform=placing, **shape, **options) as file:
        file.write(ground_m(latitudes, longitudes).astype("float32"), 1)


@pytest.mark.parametrize("shape", [(121, 121), (1201, 601), (601, 201), (1201, 1201)])
def test_a_tile_of_any_resolution_square_or_not_lies_where_its_name_says(tmp_path, shape):
    write_tile(tmp_path, 57, 25, ramp, shape)
    latitudes, longitudes = np.random.default_rng(1).uniform((57, 25), (58, 26), (200, 2)).T
    found_m = Terrain(tmp_path).heights_m(latitudes, longitudes)
    assert found_m == pytest.approx(ramp(latitudes, longitudes), abs=0.5)


def test_a_zipped_tile_goes_by_the_name_inside(tmp_path):
    tile = write_tile(tmp_path, 57, 25, ramp)
    with zipfile.ZipFile(tmp_path / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tile, f"O35/{tile.name}")
    tile.unlink()
    assert height(Terrain(tmp_path), 57.5, 25.5) == 1000


def test_heights_are_continuous_across_the_seams_of_tiles(tmp_path):
    for south, west, shape in [(57, 25, (121, 121)), (57, 26, (241, 121)), (58, 25, (601, 601))]:
        write_tile(tmp_path, south, west, ramp, shape)
    across, fixed = np.linspace(-0.01, 0.01, 401), np.full(401, 0.37)
    for place in ((57 + fixed, 26 + across), (58 + across, 25 + fixed)):
        assert Terrain(tmp_path).heights_m(*place) == pytest.approx(ramp(*place), abs=0.5)


def test_a_missing_tile_is_no_height_rather_than_sea_level(tmp_path):
    write_tile(tmp_path, 57, 25, ramp)
    assert np.isnan(height(Terrain(tmp_path), 57.5, 26.5))


def test_a_small_void_is_filled_and_a_large_one_is_not(tmp_path):
    def holed(latitudes, longitudes):
        ground_m = ramp(latitudes, longitudes)
        ground_m[598:602, 598:602] = ground_m[280:320, 280:320] = VOID
        return ground_m

    write_tile(tmp_path, 57, 25, holed, (1201, 1201))
    terrain = Terrain(tmp_path)
    assert height(terrain, 57.5, 25.5) == pytest.approx(1000, abs=1)
    assert np.isnan(height(terrain, 57.75, 25.25))


@pytest.mark.parametrize("crs", [3301, 3059, 32635, 3035, 3857, 4326])
def test_a_geotiff_may_have_any_projection(tmp_path, crs):
    corner = Transformer.from_crs(4326, crs, always_xy=True).transform(25.5, 57.5)
    write_geotiff(tmp_path / "model.tif", crs, corner, 0.001 if crs == 4326 else 100, ramp)
    assert height(Terrain(tmp_path), 57.485, 25.52) == pytest.approx(ramp(57.485, 25.52), abs=0.05)


def test_heights_are_continuous_between_geotiffs_that_do_not_overlap(tmp_path):
    write_geotiff(tmp_path / "west.tif", 4326, (25.5, 57.5), 0.001, ramp)
    write_geotiff(tmp_path / "east.tiff", 4326, (25.56, 57.5), 0.001, ramp)
    place = np.full(101, 57.48), np.linspace(25.558, 25.562, 101)
    assert Terrain(tmp_path).heights_m(*place) == pytest.approx(ramp(*place), abs=0.01)


def test_a_large_geotiff_is_read_in_sheets_that_join(tmp_path):
    write_geotiff(tmp_path / "large.tif", 4326, (25, 58), 0.0003, ramp, size=2100)
    place = np.linspace(57.39, 57.38, 201), np.linspace(25.61, 25.62, 201)
    assert Terrain(tmp_path).heights_m(*place) == pytest.approx(ramp(*place), abs=0.01)


def test_a_very_fine_geotiff_is_averaged_down_in_place(tmp_path):
    east, north = Transformer.from_crs(4326, 3301, always_xy=True).transform(25.5, 57.5)
    write_geotiff(tmp_path / "lidar.tif", 3301, (east - 250, north + 250), 1, ramp, size=500)
    assert height(Terrain(tmp_path), 57.5, 25.5) == pytest.approx(1000, abs=0.05)


@pytest.mark.parametrize("options", [{"nodata": -9999}, {}])
def test_no_data_in_a_geotiff_is_no_height_declared_or_not(tmp_path, options):
    def half(latitudes, longitudes):
        return np.where(longitudes > 25.53, -9999, 80)

    write_geotiff(tmp_path / "model.tif", 4326, (25.5, 57.5), 0.001, half, **options)
    terrain = Terrain(tmp_path)
    assert height(terrain, 57.48, 25.51) == 80
    assert np.isnan(height(terrain, 57.48, 25.55))


def test_the_finer_of_two_models_counts_and_the_coarser_fills_in(tmp_path):
    write_tile(tmp_path, 57, 25, lambda *_: 50)
    write_geotiff(tmp_path / "fine.tif", 4326, (25.5, 57.5), 0.001, lambda lat, _: 0 * lat + 70)
    terrain = Terrain(tmp_path)
    assert (height(terrain, 57.48, 25.52), height(terrain, 57.2, 25.2)) == (70, 50)


def test_the_real_samples_are_read():
    folder = reference("samples/terrain")
    terrain = Terrain(folder)
    vermont = np.fromfile(folder / "N44W072.hgt", ">i2").reshape(1201, 1201)
    assert height(terrain, 44.75, -71.5) == pytest.approx(vermont[300, 600])

    with zipfile.ZipFile(folder / "N22W160v2.3a.hgt.zip") as archive:
        kauai = np.frombuffer(archive.read("N22W160.hgt"), ">i2").reshape(1201, 1201)
    rows, columns = np.nonzero(kauai == VOID)
    filled_m = terrain.heights_m(23 - rows / 1200, -160 + columns / 1200)
    assert np.isfinite(filled_m).mean() > 0.5
    assert np.nanmin(filled_m) > -50

    with rasterio.open(folder / "porijogi_30m_epsg3301.tif") as file:
        pixels = file.read(1, masked=True)
        rows, columns = (index[::500] for index in np.nonzero(~pixels.mask))
        places = Transformer.from_crs(file.crs, 4326, always_xy=True).transform(
            *file.xy(rows, columns)
        )
    found_m = terrain.heights_m(places[1], places[0])
    assert found_m == pytest.approx(pixels.data[rows, columns], abs=0.01)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("N57E025.hgt", bytes(1000), "N57E025.hgt: 1000 bytes is not the size of a tile"),
        ("tile.hgt", bytes(18), "tile.hgt: a tile's name gives its corner"),
        ("N57E025.zip", b"PK", "N57E025.zip cannot be read"),
        ("model.tif", b"II*", "model.tif cannot be read as a GeoTIFF"),
        ("notes.txt", b"", "holds no .hgt, .zip or GeoTIFF model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_model_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(TerrainError, match=message):
        Terrain(tmp_path)


def test_a_model_can_be_handed_to_another_process_and_knows_when_it_changed(tmp_path):
    write_tile(tmp_path, 57, 25, ramp)
    terrain = Terrain(tmp_path)
    assert height(pickle.loads(pickle.dumps(terrain)), 57.5, 25.5) == 1000
    write_tile(tmp_path, 57, 26, ramp)
    assert Terrain(tmp_path).version != terrain.version


@pytest.mark.parametrize("distance_km", [0.4, 9, 20, 31, 70])
def test_a_paths_two_ends_give_what_its_whole_profile_gives(tmp_path, distance_km):
    def hills(latitudes, longitudes):
        return 90 + 60 * np.sin(90 * latitudes) * np.cos(50 * longitudes)

    for west in (25, 26):
        write_tile(tmp_path, 57, west, hills)
    terrain, site = Terrain(tmp_path), Site(57.2, 25.8)
    along_km = np.linspace(0, distance_km, 7001)
    start = np.broadcast_to([site.longitude, site.latitude, 40.0], (7001, 3)).T
    longitudes, latitudes, _ = GEOD.fwd(*start, 1000 * along_km)
    whole = relief_of(along_km[None], terrain.heights_m(latitudes, longitudes)[None], 30, 3)
    ends = end_profiles(terrain, site, np.array([40.0]), np.array([float(distance_km)]))
    found = relief_of(*ends, 30, 3)
    assert found.effective_height_m == pytest.approx(whole.effective_height_m, abs=0.2)
    assert found.rx_ground_m == pytest.approx(whole.rx_ground_m, abs=0.01)
    assert found.tx_clearance_deg == pytest.approx(whole.tx_clearance_deg, abs=0.03)
    assert found.rx_clearance_deg == pytest.approx(whole.rx_clearance_deg, abs=0.03)


@pytest.mark.parametrize("crs", [3301, 4326])
def test_the_sea_is_levelled_in_any_projection_and_its_islands_are_not(tmp_path, crs):
    corner = Transformer.from_crs(4326, crs, always_xy=True).transform(25.5, 57.5)
    step = 0.001 if crs == 4326 else 100
    write_geotiff(tmp_path / "model.tif", crs, corner, step, lambda lat, _: 0 * lat + 70)
    sea = shapely.box(25.53, 57, 27, 58) - shapely.box(25.54, 57.47, 25.55, 57.48)
    terrain = pickle.loads(pickle.dumps(Terrain(tmp_path).with_sea(sea)))
    longitudes = np.array([25.52, 25.535, 25.545, 25.555, 26.5, 27.5, 24.5])
    places = np.full(7, 57.475), longitudes
    assert terrain.heights_m(*places)[:5].tolist() == [70, 0, 70, 0, 0]
    assert terrain.missing_tiles(*places) == ["N57E024", "N57E027"]
