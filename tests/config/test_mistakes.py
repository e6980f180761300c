import pickle

import pydantic
import pytest

import windmatch as wm

FARM = {"site": "s", "count": 3, "boundary": {"radius_m": 500}}


@pytest.mark.parametrize("caught_as", [pydantic.ValidationError, ValueError, wm.InputError])
@pytest.mark.parametrize("mistake", [{"cuont": 3}, {"count": 0}, {"wake": {"model": "prak"}}, {"boundary": 3}])
def test_mistake_in_a_notebook_reads_like_one_in_a_config(mistake, caught_as):
    with pytest.raises(wm.InputError) as in_config:
        wm.load_config(overrides={"farms": {"f": FARM | mistake}})
    with pytest.raises(caught_as) as in_notebook:
        wm.Farm(**FARM | mistake)
    assert f"config: farms.f.{in_notebook.value}" == str(in_config.value)


def test_it_keeps_pydantics_details_and_crosses_processes():
    with pytest.raises(pydantic.ValidationError) as caught:
        wm.Farm(**FARM | {"wake": {"expansion": 9}})
    again = pickle.loads(pickle.dumps(caught.value))
    assert [problem["loc"] for problem in again.errors()] == [("wake", "expansion")]
    assert str(again) == "wake.expansion: should be less than or equal to 0.5, not 9"
