import re

from hypothesis import given
from hypothesis import strategies as st

from sawplan.model.settings import SETTINGS, Layer, Settings, merge
from sawplan.write.formats import FORMATS

VALUES = st.fixed_dictionaries(
    {},
    optional={
        "kerf": st.sampled_from([0, 3.2, "1/8in"]),
        "strict": st.booleans(),
        "stages": st.sampled_from(["3", "any"]),
        "band": st.dictionaries(st.sampled_from(["Oak", "Ash"]), st.integers(0, 2), min_size=1),
    },
)


@given(st.dictionaries(st.sampled_from(Layer), VALUES))
def test_each_value_comes_from_the_latest_layer_that_has_it_in_whatever_order_they_are_given(layers):
    values, sources = {}, {}
    for layer in sorted(layers):
        bands = layers[layer].get("band", {})
        values |= layers[layer] | ({"band": values.get("band", {}) | bands} if bands else {})
        sources |= dict.fromkeys([*layers[layer], *(f"band.{name}" for name in bands)], layer)
    merged = merge(Settings.of(layer, own) for layer, own in layers.items())
    assert (merged.values(), merged.sources) == (values, sources)


def test_a_value_that_equals_the_default_still_overrules_an_earlier_layer():
    merged = merge([Settings.of(Layer.SHOP, {"trim": 10, "seed": 4}), Settings.of(Layer.USER, {"trim": 0})])
    assert (merged.trim, merged.seed, merged.is_set("stages")) == (0, 4, False)
    assert merged.from_layer(Layer.USER).values() == {"trim": 0}


def test_a_kind_of_saw_replaces_the_earlier_layers_and_gives_way_to_its_own():
    shop = Settings.of(Layer.SHOP, {"kerf": 9, "trim": 9})
    settings = merge([shop, Settings.of(Layer.USER, {"saw": "beam", "trim": 5})]).with_saw_spelt_out("mm")
    assert (settings.kerf, settings.trim, settings.sources["kerf"]) == ("4.4 mm", 5, Layer.USER)


def test_the_help_names_every_format():
    assert set(re.findall(r"[a-z-]+", SETTINGS["formats"].help)) >= FORMATS.keys()
