"""What a farm rests on, and the slips that the library warns of. Each error is tried in full beside its estimate."""

import numpy as np
import pytest
from report.reading import column
from studies.made_up import warned_of
from support import CATALOGUE, CURVE, write

import windmatch as wm
from windmatch.report.farms.premises import other_caveats, premises_table

WIND = {"weibull": {"mean_ms": 7}, "height_m": 50}
OCTAVES = ",".join(f"sound_{hz}_dba" for hz in (63, 125, 250, 500, 1000, 2000, 4000, 8000))
ROWS = ["wind", "change with height", "air", "turbulence", "rose", "curve", "thrust", "losses", "prices", "sound power"]


@pytest.fixture
def score(tmp_path):
    write(tmp_path, "curve.csv", CURVE)
    layout = write(tmp_path, "layout.csv", "x_m,y_m\n0,0\n420,30\n800,-40\n")

    def scored(site=None, name="big", cost=None, catalogue=CATALOGUE, edit=lambda turbines: None, **keys):
        turbines = wm.build_catalogue(wm.Turbines(catalogues=write(tmp_path, "types.csv", catalogue)), cost, [name])
        edit(turbines)
        farm = wm.Farm(site="s", layout=layout, wake={"model": "gaussian"}, optimiser={"method": "none"}, **keys)
        return wm.study_farm(farm, wm.site_climate(wm.Site(**site or WIND)), turbines, cost)

    return scored


def row(farm, name):
    return farm.sel(premise=name)


def test_every_row_says_what_it_rests_on(score, tmp_path):
    bare = score()
    assert bare.premise.values.tolist() == ROWS
    assert bare.premise_basis.values.tolist() == ["stated"] + ["assumed"] * 9
    assert all(bare.premise_if_wrong.values[1:])

    rose = write(tmp_path, "rose.csv", "direction_deg,probability\n240,0.7\n30,0.3\n")
    site = WIND | {"shear_exponent": 0.17, "elevation_m": 1900, "turbulence_intensity": 0.1, "rose": rose}
    catalogue = "name,rated_power_kw,diameter_m,hub_height_m,curve,price_usd,sound_power_dba\n"
    catalogue += "own,2000,82,70,curve.csv,3e6,104\n"
    full = score(site, "own", wm.Cost(losses=0.11), catalogue)
    assert set(full.premise_basis.values) == {"stated"}
    assert not any(full.premise_if_wrong.values)
    # The International Standard Atmosphere's table at 1,970 m.
    expected = ["7.00 m/s at 50 m", "power law, exponent 0.17", "1.010 kg/m³ at the hubs", "ambient intensity 0.100"]
    assert full.premise_value.values.tolist()[:5] == [*expected, "most often from 240°"]


@pytest.mark.parametrize(
    ("name", "assumed", "wrong"),
    [
        ("air", WIND, WIND | {"air_density": 1.1117}),
        ("turbulence", WIND, WIND | {"turbulence_intensity": 0.14}),
        ("change with height", {"lat": 35.2, "lon": -101.9}, {"lat": 35.2, "lon": -101.9, "shear_exponent": 0.12}),
    ],
)
def test_error_moves_the_energy_by_what_the_row_says(score, name, assumed, wrong):
    turbine = "low" if name == "change with height" else "big"
    farm = score(assumed, turbine)
    really = (score(wrong, turbine).aep / farm.aep - 1).item()
    assert abs(really) > 0.002
    # The row's figure scales the wind at the hub, and leaves out the change across the rotor.
    assert row(farm, name).premise_energy == pytest.approx(really, rel=0.15)


def test_more_thrust_and_a_wind_along_the_row_cost_energy(score, tmp_path):
    def stronger(turbines):
        turbines["ct"] = turbines.ct * 1.1

    farm = score()
    assert row(farm, "thrust").premise_energy == pytest.approx(
        (score(edit=stronger).aep / farm.aep - 1).item(), rel=0.15
    )
    rows = "".join(f"{bearing},{np.cos(np.radians(bearing - 90)) ** 4:.5f}\n" for bearing in range(0, 360, 5))
    along = score(WIND | {"rose": write(tmp_path, "rose.csv", "direction_deg,probability\n" + rows)})
    assert row(farm, "rose").premise_energy == pytest.approx((along.aep / farm.aep - 1).item(), rel=0.05)


def test_class_met_on_assumed_turbulence_says_so_with_the_verdict_if_wrong(score):
    def fails(letter, intensity):
        farm = score(WIND | {"turbulence_intensity": intensity}, "low", turbulence_class=letter)
        assert "class on assumed turbulence" not in warned_of(farm)
        return "turbulence above class" in warned_of(farm)

    farm = score(name="low", turbulence_class="A")
    assert "class on assumed turbulence" in warned_of(farm)
    met = [
        next((f"class {one}" for one in ("C", "B", "A", "A+") if not fails(one, i)), "no class") for i in (0.1, 0.14)
    ]
    assert met[0] != met[1]
    assert f"then meet {met[1]}, where it now meets {met[0]}." in row(farm, "turbulence").premise_if_wrong.item()


def test_limit_met_on_an_assumed_sound_power_says_how_near_it_is(score, tmp_path):
    homes = write(tmp_path, "homes.csv", "x_m,y_m\n400,600\n400,2500\n")
    loudest = score(noise={"receivers": homes}).noise.max().item()
    farm = score(noise={"receivers": homes, "limit_dba": loudest + 1})
    assert row(farm, "sound power").premise_if_wrong == "2 dB more: 1 of 2 receivers are over their limit."


def test_report_shows_the_table_in_place_of_the_warnings(score):
    farm = score()
    replaced = {"density assumed", "shear assumed", "directions assumed", "thrust estimated"}
    assert replaced <= warned_of(farm)
    assert not replaced & {caveat.kind for caveat in other_caveats(farm)}
    assert column(premises_table(farm), "Basis") == farm.premise_basis.drop_sel(premise="sound power").values.tolist()


def test_elevation_gives_the_air_at_the_hub_and_not_at_the_ground(score):
    """The International Standard Atmosphere's table has 1.1008 kg/m³ at 1,100 m."""
    expected = score(WIND | {"air_density": 1.1008}).aep.item()
    assert score(WIND | {"elevation_m": 1000}).aep == pytest.approx(expected, rel=1e-4)


def test_octaves_and_a_margin_reach_the_receivers(score, tmp_path):
    def level(loud_octave, **keys):
        octaves = ",".join("100" if at == loud_octave else "31" for at in range(8))
        catalogue = f"name,rated_power_kw,diameter_m,hub_height_m,{OCTAVES}\nown,2000,82,70,{octaves}\n"
        homes = write(tmp_path, "homes.csv", "x_m,y_m\n400,1500\n")
        return score(name="own", catalogue=catalogue, noise={"receivers": homes, "ground": 0, **keys}).noise.item()

    # Over hard ground only the air tells octaves apart: ISO 9613-1 has 1.04 dB/km at 250 Hz and 3.66 at 1 kHz.
    assert level(2) - level(4) == pytest.approx((3.66 - 1.04) * 1.53, abs=0.05)
    assert level(2, margin_db=2.5) - level(2) == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("cells", "message"), [("90,91,92,93,94,93,90,,", "sound_8000_dba"), ("90,91,92,93,94,93,90,80,107", "sum of its")]
)
def test_octaves_that_are_incomplete_or_do_not_add_up_are_refused(score, cells, message):
    catalogue = f"name,rated_power_kw,diameter_m,hub_height_m,{OCTAVES},sound_power_dba\nown,2000,82,70,{cells}\n"
    with pytest.raises(wm.InputError, match=message):
        score(name="own", catalogue=catalogue)


def test_cost_that_is_not_passed_on_is_warned_of(tmp_path, caplog):
    cost = wm.Cost.under("onshore_2024")
    turbines = wm.build_catalogue(wm.Turbines.under("onshore_2024"), cost, ["V150-4.5@120"])
    farm = wm.Farm(site="s", layout=write(tmp_path, "l.csv", "x_m,y_m\n0,0\n"), optimiser={"method": "none"})
    climate = wm.site_climate(wm.Site(**WIND))
    assert "cost not passed" not in warned_of(wm.study_farm(farm, climate, turbines, cost))
    assert "cost not passed" in warned_of(wm.study_farm(farm, climate, turbines))
    assert "cost not passed" in warned_of(wm.optimise_regime(7, turbines, wm.Regimes(capacity_mw=4)))
    assert "No `cost` was passed" in caplog.text


def test_edited_hub_height_with_its_old_price_is_warned_of(score):
    def taller(turbines):
        turbines["hub_height"] = turbines.hub_height + 30

    def taller_and_dearer(turbines):
        taller(turbines)
        turbines["capital_cost"] = turbines.capital_cost * 1.1

    warned = ["sizes edited" in warned_of(score(edit=edit)) for edit in (taller, taller_and_dearer, lambda _: None)]
    assert warned == [True, False, False]


def test_records_beside_a_weibull_wind_are_warned_of(tmp_path):
    rows = "".join(f"2020-01-01 {hour:02}:00Z,{4 + hour % 5},{hour * 15}\n" for hour in range(24))
    records = wm.read_site(wm.Site(source=write(tmp_path, "m.csv", "time,speed (m/s),direction\n" + rows), height_m=50))
    assert "records not used" in warned_of(wm.site_climate(wm.Site(**WIND), records))


@pytest.mark.parametrize("name", ["study_2016", "onshore_2024", "onshore_2026"])
def test_settings_under_a_set_are_those_of_a_config_that_names_it(name):
    farm = {"site": "s", "count": 3, "boundary": {"radius_m": 900}, "min_spacing_diameters": 4}
    farm |= {"noise": {"receivers": "homes.csv"}}
    site = {"source": "mast.csv", "height_m": 80}
    market = {"source": "builtin:us", "max_coe": None}
    keys = {"sites": {"s": site}, "farms": {"f": farm}, "markets": {"m": market}, "regimes": {"roughness_m": 0.2}}
    config = wm.load_config(overrides={"assumptions": name, **keys})
    assert wm.Farm.under(name, **farm) == config.farms["f"]
    assert wm.Site.under(name, **site) == config.sites["s"]
    assert wm.Market.under(name, **market) == config.markets["m"]
    assert wm.Regimes.under(name, roughness_m=0.2) == config.regimes
    assert wm.Cost.under(name).model_dump() == config.cost.model_dump()
    assert config.farms["f"].noise.spectrum == ("published" if name == "onshore_2026" else "pywake")
