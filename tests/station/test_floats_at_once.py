"""A reply's floats take a shorter way than other readings. Both must end the same."""

import random
import struct
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaugeway import Flagged, Reading, Reason
from gaugeway.clock import SECOND, from_microseconds
from gaugeway.modbus.floats import PlainFloat, PlainFloats
from gaugeway.model.floats import all_shortest, shortest
from gaugeway.model.reading import Floats
from gaugeway.model.store import Store
from gaugeway.station.history.recording import Change
from tests.support.history import START, Tape, counter, reading, series

KEYS = ("a", "b", "c", "d")


def test_all_shortest_gives_what_shortest_does():
    dice = random.Random(1)
    edges = [top << 23 | rest for top in range(255) for rest in (0, 1, 2, 2**22, 2**23 - 1)]
    patterns = [
        *edges,
        *(dice.randrange(0x7F800000) | dice.choice((0, 2**31)) for _ in range(20_000)),
    ]
    singles = [*array("f", array("I", patterns).tobytes())]
    singles += array(
        "f", (round(dice.uniform(-1e4, 1e4), dice.randrange(5)) for _ in range(20_000))
    )
    for one in singles:
        assert all_shortest(array("f", [one])) == [shortest(one)]
    assert all_shortest(array("f", [0.1, 230.1, 12345674])) == [0.1, 230.1, 12345674]


@given(st.binary(min_size=12, max_size=12), st.permutations(range(4)))
def test_decoding_together_equals_decoding_each(data, order):
    places = [(PlainFloat(tuple(order)), at) for at in (0, 8, 2)]
    for found, (_, at) in zip(PlainFloats(places).decode(data), places, strict=True):
        wire = bytes(data[at + place] for place in order)
        if wire[0] & 0x7F == 0x7F and wire[1] & 0x80:
            assert found == Flagged(Reason.INVALID)
        else:
            assert struct.unpack(">f", struct.pack(">f", found)) == struct.unpack(">f", wire)


def test_only_changed_floats_are_told_and_all_get_the_new_time():
    store = Store({})
    store.void(KEYS, Reason.WAITING)
    store.put({"a": 1.0, "b": 2.0, "c": Flagged(Reason.SIMULATED, 3.0)})
    update = store.put({"a": 1.0, "b": 2.5, "c": 3.0})
    assert update.floats[:2] == (("b", "c"), [2.5, 3.0])
    assert update.readings == {key: store.readings[key] for key in "bc"}
    assert store.readings["a"] == Reading(1.0, update.floats.time)
    assert store.put({"a": float("inf")}).readings["a"].reason is Reason.INVALID


@pytest.mark.parametrize("seed", range(6))
def test_the_history_is_the_same_either_way(tmp_path, seed):
    dice, recorded = random.Random(seed), [*map(series, KEYS[:3]), counter("d")]
    start = 5 * SECOND if seed == 5 else START  # a clock that is set later
    quick, plain = (Tape(tmp_path / name, *recorded, now=start) for name in ("quick", "plain"))
    for count in range(400):
        keys = tuple(dice.sample(KEYS, 2)) if dice.random() < 0.01 * seed else KEYS[:3]
        values = [float(count if key == "d" else dice.randrange(1000)) for key in keys]
        moment = from_microseconds(quick.now - 11 * SECOND * (dice.random() < 0.01 * seed))
        readings = {key: Reading(value, moment) for key, value in zip(keys, values, strict=True)}
        for tape, given_ in ((quick, Floats(keys, values, moment)), (plain, readings)):
            change = Change(tape.series, tape.now, given_)
            tape.now += 10 * SECOND + START * (seed == 5 and count == 20)
            tape.recording.add([change], [], tape.now, 10)
            tape.tidy()
        if count % 50 == 49:
            for key in KEYS:
                assert quick.samples(key) == plain.samples(key)
                in_memory = (
                    tape.recording.pendings[-1].columns("meter", key) for tape in (quick, plain)
                )
                assert next(in_memory) == next(in_memory)
    with reading(quick.folder) as reader:
        assert len(reader.samples("meter", "a", 0, 2**60, 1000)) > 350
