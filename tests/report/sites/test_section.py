import pytest
from report.reading import assert_columns, sections_of, sentence_with, table_with


@pytest.fixture(scope="module")
def section(tmp_path_factory, mast):
    results = {f"sites/mast/{name}.nc": result for name, result in vars(mast).items()}
    (section,) = sections_of(tmp_path_factory.mktemp("site"), results)
    return section


def test_answer_gives_the_mean_wind_and_where_most_of_it_comes_from(tmp_path, rose_climate):
    (section,) = sections_of(tmp_path, {"sites/ridge/climate.nc": rose_climate})
    assert section.title == "Site: ridge"
    assert section.findings == [
        "The mean wind at 75 m is 7.80 m/s. It blows most often from the sector round 60°, for 70% of the time."
    ]


def test_findings_count_only_the_records_that_were_used(section):
    days_with_speeds = 31 + 29 + 31 + 30
    sentence_with(section, f"{8 * days_with_speeds} records from 2020-03-01 to 2020-06-30")


def test_findings_tell_the_long_term_mean_from_the_measured(section, mast):
    sentence_with(section, f"mean wind at 60 m is {mast.long_term.speed.mean():.2f} m/s")
    sentence_with(section, f"own mean is {mast.records.speed.mean():.2f} m/s")
    sentence_with(section, "years 2017 to 2020", "121 days of overlap", "R² of 0.98")
    sentence_with(section, "leads by 0 hours", "turned by +20°")


def test_errors_are_given_for_each_method_and_told_for_the_chosen(section, mast):
    result = mast.long_term
    method = result.chosen_method.item()
    chosen = result.sel(correction=method)
    expected = {
        "Method": ["Variance ratio", "Variance ratio by sector", "Regression by sector", "Quantiles"],
        "Error in speed": result.speed_error,
        "Error in energy": result.energy_error,
    }
    assert_columns(table_with(section, "Method"), expected)
    sentence_with(
        section, f"({method}) errs by {chosen.speed_error:.1%} in speed and {chosen.energy_error:.1%} in energy"
    )


def test_each_measure_of_fit_stands_under_its_own_heading(section, mast):
    expected = {
        "Fit": ["Kernel", "Weibull", "Rayleigh"],
        "R²": mast.climate.fit_r2,
        "Largest gap in cumulative speed": mast.climate.fit_ks,
        "Mean over observed": mast.climate.fit_mean_ratio,
        "Energy over observed": mast.climate.fit_energy_ratio,
    }
    assert_columns(table_with(section, "Fit"), expected)


def test_lead_of_the_references_clock_keeps_its_sign(tmp_path, mast):
    early = mast.long_term.assign(clock_offset=mast.long_term.clock_offset.copy(data=3))
    (section,) = sections_of(tmp_path, {"sites/mast/climate.nc": mast.climate, "sites/mast/long_term.nc": early})
    sentence_with(section, "reference leads by 3 hours")
