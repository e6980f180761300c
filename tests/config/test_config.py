import pytest
from support import PROJECT, write, write_catalogue

from windmatch import InputError, load_config
from windmatch.config.reference import GENERATED
from windmatch.workflow.planner import plan_study

SITE = "sites: {s: {rose: rose.csv, height_m: 80}}\n"
FARM = SITE + "farms: {f: {site: s, count: 3, boundary: {radius_m: 500}, %s}}"


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_catalogue(tmp_path)
    write(tmp_path, "rose.csv", "direction_deg,speed_ms,probability\n270,8,1\n")
    return lambda text, encoding="utf-8": plan_study([write(tmp_path, "c.yaml", text, encoding).name])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("market: {}", "market: unknown key. Did you mean 'markets'"),
        ("regimes: {wake: {modle: park}}", "regimes.wake.modle: unknown key. Did you mean 'model'"),
        ("regimes: {wake: {model: prak}}", "regimes.wake.model: 'prak' is not a choice. Did you mean 'park'"),
        ("regimes: {count: 0}", "regimes.count: should be greater than or equal to 1, not 0"),
        ("regimes: {count: 1000000}", "regimes.count: should be less than or equal to 2000"),
        ("regimes: {count: yes}", "regimes.count: must be a number"),
        ("regimes: {radius_m: .nan}", "regimes.radius_m: should be a finite number"),
        ("regimes: {radius_m: '1,500'}", "regimes.radius_m: '1,500' is ambiguous"),
        ("regimes: {range_ms: [9, 4]}", "regimes.range_ms: give the lower value first"),
        ("regimes: {directions: unifrom}", "regimes.directions: there is no site 'unifrom'. Did you mean 'uniform'"),
        ("regimes: {turbines: [E82/2000]}", "regimes.turbines: no catalogue has.*Did you mean 'E-82/2000'"),
        ("regimes: {rated_power_kw: [1, 2]}", "regimes.rated_power_kw: no turbine is rated"),
        ("markets: {a: {source: rose.csv}}", "markets.a.height_m: is required"),
        ("markets: {a: {height_m: 80}}", "markets.a: give exactly one of source, normal, shear"),
        (
            "markets: {a: {source: roes.csv, height_m: 80}}",
            "markets.a.source: no file matches.*Did you mean 'rose.csv'",
        ),
        ("markets: {a: {shear: x, height_m: 80}}", "markets.a.shear: there is no shear entry 'x'"),
        ("markets: {a: 3}", "markets.a: must hold keys and values"),
        ("markets:\n  a: {}\n  a: {}", "line 3: 'a' is given twice"),
        ("markets: {a: [}", "line 1: expected"),
        ("sites: {s: {ndawn: {station: 9}}}", "sites.s.ndawn: a download needs `start` and `end`"),
        ("sites: {s: {source: rose.csv, height_m: 3, start: 2000}}", "sites.s.start: write a date"),
        (
            SITE + "farms: {f: {site: S, count: 3, boundary: {radius_m: 5}}}",
            "farms.f.site: there is no site 'S'. Did you mean 's'",
        ),
        (SITE + "farms: {f: {site: s, count: 3}}", "farms.f.boundary: is required"),
        (FARM % "max_coe: {farm: f}", "farms.f.max_coe: runs in a circle: f → f"),
        (FARM % "max_coe: {fram: g}", "farms.f.max_coe.fram: unknown key"),
        (FARM % "exclusions: lake.geojson", "farms.f.exclusions: no file matches"),
        (FARM.replace("3", "99999") % "", "farms.f.count: should be less than or equal to 2000"),
        (
            "shear: {a: {source: rose.csv, rotors: {r: {hub_height_m: 40, diameter_m: 100}}}}",
            "shear.a.rotors.r.hub_height_m",
        ),
        ("shear: {a: {source: rose.csv}}\nsites: {s: {shear: a, point: mats}}", "sites.s.point.*Did you mean 'mast'"),
        ("a: " + "[" * 50 + "]" * 50, "nested more than"),
        ("a: &a [*a, *a, *a, *a, *a]", "more than the limit"),
    ],
)
def test_mistakes_name_the_file_and_key(plan, text, message):
    with pytest.raises(InputError, match=rf"c\.yaml.*{message}"):
        plan(text)


@pytest.mark.parametrize("name", ["../up", "/tmp/x", "a/b", "..", "a\\\\b", "", "{x}", "<temp>", "x" * 101])
def test_names_cannot_leave_results(plan, name):
    with pytest.raises(InputError, match="a name"):
        plan(f'sites: {{"{name}": {{rose: rose.csv, height_m: 80}}}}')


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_config_as_people_save_it(plan, encoding):
    plain = plan("# été\nregimes: {count: 2, roughness_m: 0.05, directions: 45, wake: {model: uwflo}}\n")
    typed = '# été\r\n\r\nRegimes:\r\n  WAKE: {Model: " UWFLO "}\r\n'
    typed += '  directions: 045\r\n  roughness_m: 0,05\r\n  count: "2"\r\n'
    assert plan(typed, encoding).jobs == plain.jobs


def test_names_that_yaml_would_not_keep_as_text(plan):
    sites = "".join(f"  {name}: {{rose: rose.csv, height_m: 80}}\n" for name in ("no", "2020", "1.10"))
    assert list(plan("sites:\n" + sites).config.sites) == ["no", "2020", "1.10"]


def test_empty_regimes_section_is_the_default_study(plan):
    assert len(plan("regimes:\n").jobs["regime"]) == 25


def test_named_turbines_are_not_cut_by_the_default_ratings(plan):
    assert plan("regimes: {turbines: E-126/7580}").jobs["turbine_pool"]["regimes"].settings["names"] == [
        "E-126/7580@127"
    ]


def test_legend_edges_continue_in_equal_steps(tmp_path):
    text = 'markets: {a: {source: m, height_m: 80, legend: {box: [0, 0, 1, 9], edges_ms: [4, 4.5, "...", 6, 8]}}}'
    assert load_config(write(tmp_path, "c.yaml", text)).markets["a"].legend.edges_ms == [4, 4.5, 5, 5.5, 6, 8]


@pytest.mark.parametrize("path", sorted((PROJECT / "config").rglob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_can_be_planned_from_anywhere(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert plan_study([path]).jobs["html_report"][""].settings


@pytest.mark.parametrize("path", GENERATED, ids=lambda path: path.name)
def test_generated_files_match_the_models(path):
    assert path.read_text("utf-8") == GENERATED[path](), "run `make schema`"
