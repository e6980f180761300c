import json

import numpy as np
import pytest
import rasterio
from affine import Affine
from made_results import CELL_HEIGHT, CELL_WIDTH, MAP_SPEEDS, TYPES
from PIL import Image
from report.reading import as_seen, bar_lengths, colour_bar_label, labelled, panel
from scipy.stats import norm

import windmatch as wm
from windmatch.report.markets.resource_plots import PLOTS


@pytest.fixture(scope="module")
def figure(market):
    return PLOTS["resource"](market.resource)


@pytest.mark.parametrize("title", ["Original", "As read"])
def test_map_has_north_up_and_cells_of_their_true_shape(market, title):
    settings = json.loads(market.resource.attrs["settings"]) | {"region": "land.shp"}
    axes = panel(PLOTS["resource"](market.resource.assign_attrs(settings=json.dumps(settings))), title)
    np.testing.assert_allclose(as_seen(axes.images[0], MAP_SPEEDS.shape), MAP_SPEEDS, rtol=1e-6)
    assert axes.get_aspect() == pytest.approx(CELL_HEIGHT / CELL_WIDTH)
    assert axes.images[0].get_clim() == pytest.approx((2, 9.3))


def test_map_that_nothing_was_cut_from_is_drawn_once(figure):
    assert sum(len(axes.images) for axes in figure.axes) == 1


def test_grid_that_is_stored_from_the_south_is_drawn_with_north_up(market):
    stored = market.resource.isel(y=slice(None, None, -1))
    stored = stored.assign_attrs(transform=[CELL_WIDTH, 0, 0, 0, CELL_HEIGHT, 0])
    (image,) = panel(PLOTS["resource"](stored), "As read").images
    np.testing.assert_allclose(as_seen(image, MAP_SPEEDS.shape), MAP_SPEEDS, rtol=1e-6)


def test_speeds_are_written_on_their_own_cells(figure):
    texts = panel(figure, "As read").texts
    assert len(texts) > 10
    for text in texts:
        place, row = text.get_position()
        assert float(text.get_text()) == MAP_SPEEDS[row, place]


def test_histogram_and_normal_are_densities_at_the_markets_height(figure):
    axes = panel(figure, "Mean wind speed at 50 m (m/s)")
    mean, deviation = np.nanmean(MAP_SPEEDS), np.nanstd(MAP_SPEEDS)
    bars = labelled(axes, "Land")
    shares = np.array([bar.get_width() * bar.get_height() for bar in bars])
    speed, density = labelled(axes, f"Normal: {mean:.2f} ± {deviation:.2f} m/s").get_data()
    assert shares.sum() == pytest.approx(1)
    assert shares @ [bar.get_center()[0] for bar in bars] == pytest.approx(mean, abs=0.03)
    assert density == pytest.approx(norm.pdf(speed, mean, deviation), rel=0.01)


def test_legend_of_a_picture_gives_each_speed_the_colour_that_it_has_there(tmp_path):
    colours = np.array([(40, 60, 200), (40, 180, 60), (220, 40, 40)], np.uint8)
    classes = np.array([[0, 1, 2], [0, 0, 1]])
    pixels = colours[classes].repeat(20, axis=0).repeat(20, axis=1)
    Image.fromarray(pixels).save(tmp_path / "map.png")
    legend = {"edges_ms": [5, 7], "colours": colours.tolist()}
    settings = wm.Market(source=str(tmp_path / "map.png"), legend=legend, background=(255, 255, 255), height_m=50)
    figure = PLOTS["resource"](wm.read_market(settings))
    key = panel(figure, "Its legend, as taken (m/s): does it agree?").collections[-1]
    speeds = as_seen(panel(figure, "As read").images[0], classes.shape)
    np.testing.assert_array_equal(np.digitize(speeds, [5, 7]), classes)
    np.testing.assert_allclose(255 * key.to_rgba(speeds)[..., :3], colours[classes])


def test_each_turbine_has_its_own_bars(market):
    figure = PLOTS["pems"](market.pems)
    pems = market.pems.pems.to_series().sort_values()
    drawn = bar_lengths(panel(figure, "PEMS (GW)"))
    shares = bar_lengths(panel(figure, "Share of market where it is best"))
    assert drawn == pytest.approx(pems.to_dict())
    assert list(drawn) == pems.index.tolist()
    assert shares == pytest.approx(market.pems.best_share.to_series().to_dict())


def test_each_turbines_pems_lies_at_its_own_sizes(market):
    figure = PLOTS["pems_features"](market.pems)
    labels = ["Rated power (kW)", "Rotor diameter (m)", "Hub height (m)"]
    for axes in figure.axes[:3]:
        across, up = labels.index(axes.get_xlabel()), labels.index(axes.get_ylabel())
        (dots,) = axes.collections
        drawn = dict(zip(map(tuple, dots.get_offsets().tolist()), dots.get_array(), strict=True))
        pems = {(TYPES[name][across], TYPES[name][up]): gw for name, gw in market.pems.pems.to_series().items()}
        assert drawn == pytest.approx(pems)
    assert colour_bar_label(dots) == "PEMS (GW)"


def test_degree_of_longitude_is_drawn_half_as_wide_at_sixty_north(tmp_path):
    place = {"crs": "EPSG:4326", "transform": Affine(0.5, 0, 10, 0, -0.5, 61)}
    with rasterio.open(tmp_path / "map.tif", "w", height=4, width=6, count=1, dtype="float64", **place) as file:
        file.write(MAP_SPEEDS, 1)
    resource = wm.read_market(wm.Market(source=str(tmp_path / "map.tif"), height_m=50))
    assert panel(PLOTS["resource"](resource), "As read").get_aspect() == pytest.approx(2)
