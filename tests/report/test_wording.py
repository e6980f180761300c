import pytest

from windmatch.report.wording import gigawatts, turbine_name, usd_per_mwh


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("V150-4.5@136", "Vestas V150-4.5 at 136 m"),
        ("GE3.4-140@98", "GE 3.4-140 at 98 m"),
        ("mine@82.5", "mine at 82.5 m"),
        ("me@home", "me@home"),
    ],
)
def test_turbines_are_named_with_their_maker_and_hub(name, said):
    assert turbine_name(name) == said


@pytest.mark.parametrize(("usd_per_kwh", "said"), [(0.04237, "42.4"), (0.05, "50"), (1.2, "1,200")])
def test_costs_are_said_per_megawatt_hour(usd_per_kwh, said):
    assert usd_per_mwh(usd_per_kwh) == f"{said} USD/MWh"


@pytest.mark.parametrize(("capacity", "said"), [(0.12345, "0.123 GW"), (87.66, "87.7 GW"), (12345.6, "12,300 GW")])
def test_capacities_are_said_without_an_exponent(capacity, said):
    assert gigawatts(capacity) == said
