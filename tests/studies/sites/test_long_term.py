"""Values for the real mast are from brightwind 2.7.0 and plain scripts, as ../shared/practice.md gives them."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import shared

import windmatch as wm
from windmatch.config.study import Config
from windmatch.physics.turbines.power_curve import SPEED_GRID, generic_power

CORRECTED = {"speed_unit": "m/s", "height_m": 80, "long_term": {"site": "reference"}}


@pytest.fixture(scope="module")
def real():
    columns = {"speed": "speed_ne", "direction": "direction_ne"}
    merra = wm.Site(
        source=shared("data/long_term/merra2_50m_hourly.csv.gz"), height_m=50, speed_unit="m/s", columns=columns
    )
    mast = wm.Site(
        source=shared("data/long_term/mast_raw.csv.gz"), columns={"speed": "Spd80mN"}, from_records=True, **CORRECTED
    )
    return mast, wm.read_site(mast), wm.read_site(merra)


def test_real_mast_on_merra(real):
    mast, records, reference = real
    long_term = wm.correct_to_long_term(mast, records, reference)
    climate = wm.site_climate(mast, records, long_term=long_term)
    assert 7.57 <= climate.mean_speed <= 7.63
    assert 0.005 < climate.long_term_error.item() < 0.015
    assert long_term.clock_offset in (1, 2)
    assert 0.738 <= climate.long_term_r2 < 0.78
    assert long_term.speed.where(long_term.measured_speed.notnull()).std() == pytest.approx(4.01, abs=0.1)


@pytest.mark.slow
def test_twelve_months_predict_the_other_six(real):
    mast, records, reference = real
    hourly, curve, errors = records.speed.to_series().resample("h").mean(), generic_power(3000, 120, 3, 25), []
    for first in pd.date_range("2016-02", periods=6, freq="MS"):
        last = first + pd.DateOffset(months=12)
        found = wm.correct_to_long_term(mast, records.sel(time=slice(first, last)), reference).speed.to_series()
        both = (
            pd.concat([found, hourly[(hourly.index < first) | (hourly.index >= last)]], axis=1, sort=True)
            .dropna()
            .values
        )
        errors.append([np.divide(*values.mean(axis=0)) - 1 for values in (both, np.interp(both, SPEED_GRID, curve))])
    assert (np.sqrt(np.mean(np.square(errors), axis=0)) <= [0.015, 0.022]).all()


def test_real_mast_gives_turbulence_density_and_shear(real):
    mast, records, _ = real
    climate = wm.site_climate(mast.model_copy(update={"long_term": None}), records)
    raw = pd.read_csv(shared("data/long_term/mast_raw.csv.gz"))
    at_15, windy = raw[(raw.Spd80mN - 15).abs() < 0.5], raw[raw.Spd80mN > 3].mean(numeric_only=True)
    assert climate.turbulence.sel(turbulence_speed=15) == pytest.approx(
        (at_15.Spd80mNStd / at_15.Spd80mN).mean(), rel=0.01
    )
    # The air thins by 0.75% on the way up from 2 to 80 m.
    assert climate.air_density == pytest.approx(
        0.9925 * (100 * raw.P2m / 287.05 / (raw.T2m + 273.15)).mean(), rel=0.004
    )
    assert climate.shear_exponent == pytest.approx(np.log2(windy.Spd80mN / windy.Spd40mN), abs=0.01)


@pytest.mark.parametrize(
    ("assumptions", "keys", "expected"),
    [
        ("study_2016", {}, False),
        ("study_2016", {"from_records": ["shear"]}, ["shear"]),
        ("onshore_2024", {}, ["turbulence", "density", "shear"]),
        ("onshore_2024", {"air_density": 1.225, "roughness_m": 0.1}, ["turbulence"]),
        ("onshore_2024", {"from_records": False}, False),
    ],
)
def test_a_stated_key_wins(assumptions, keys, expected):
    site = Config(assumptions=assumptions, sites={"s": {"source": "a.csv", "height_m": 80, **keys}}).sites["s"]
    assert site.from_records == wm.Site.model_validate_json(site.model_dump_json()).from_records == expected


def synthetic_pair(folder, days=400, years=6, noise=0.5, drift=0.0):
    """The site has 1.2 times the reference's wind, 25° further round, by a clock that is 5 hours ahead."""
    rng, time = np.random.default_rng(0), pd.date_range("2010", periods=8766 * years, freq="h")
    u, v = lfilter([1.0], [1, -0.97], rng.normal(0, 1.2, (2, time.size))) + np.array([[2.0], [0.0]])
    speed, direction = np.hypot(u, v), np.degrees(np.arctan2(-u, -v)) % 360
    own = {"speed": np.abs(1.2 * speed + rng.normal(0, noise, time.size)), "direction": (direction + 25) % 360}
    pd.DataFrame({"time": time + pd.Timedelta(hours=5), **own})[-24 * days :].to_csv(folder / "site.csv", index=False)
    seen = speed * (1 + drift * np.linspace(-1, 0, time.size))
    pd.DataFrame({"time": time, "speed": seen, "direction": direction}).to_csv(folder / "other.csv", index=False)
    site = wm.Site(source=folder / "site.csv", synthetic=True, **CORRECTED)
    reference = wm.read_site(wm.Site(source=folder / "other.csv", speed_unit="m/s", height_m=50))
    return wm.correct_to_long_term(site, wm.read_site(site), reference), 1.2 * speed.mean()


def test_offset_turn_and_mean_are_found(tmp_path):
    result, mean = synthetic_pair(tmp_path, days=90)
    assert (result.clock_offset, result.turn.item()) == (5, pytest.approx(25, abs=0.1))
    assert result.mean_speed == pytest.approx(mean, rel=0.01)
    kinds = result.attrs["warning_kinds"]
    assert all(kind in kinds for kind in ("short overlap", "clocks differ", "roses differ", "synthetic"))
    assert "weak" not in kinds and "drifting" not in kinds


def test_weak_drifting_and_short_references(tmp_path):
    assert "weak reference" in synthetic_pair(tmp_path, noise=5)[0].attrs["warning_kinds"]
    assert "drifting reference" in synthetic_pair(tmp_path, drift=0.3)[0].attrs["warning_kinds"]
    with pytest.raises(wm.InputError, match="overlap for 20 days"):
        synthetic_pair(tmp_path, days=20)
    with pytest.raises(wm.InputError, match="must be another site, with records"):
        Config(sites={"a": {"source": "a.csv", **CORRECTED}, "reference": {"weibull": {"mean_ms": 7}, "height_m": 9}})
