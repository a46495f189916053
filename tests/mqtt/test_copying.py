"""From one history through pages and a replica into another, on a clock that the test moves."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaugeway import Kind, Point, Reason, ValueType, units
from gaugeway.clock import SECOND
from gaugeway.station.history.replica import Replica
from gaugeway.station.history.series import Series
from gaugeway_mqtt import times
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.pages import read_page
from gaugeway_mqtt.sparkplug import values
from gaugeway_mqtt.sparkplug.notes import Wanted
from gaugeway_mqtt.sparkplug.payload import Payload
from tests.support.history import DAY, HOUR, START, Tape, reading

POINTS = {
    key: Point(key=key, name=key, group="", type=ValueType.FLOAT, unit=unit, kind=kind)
    for key, unit, kind in (
        ("u", units.VOLT, Kind.MEASUREMENT),
        ("steady", units.VOLT, Kind.MEASUREMENT),
        ("energy", units.KILOWATT_HOUR, Kind.COUNTER),
    )
}
SERIES = {key: Series.of("meter", point) for key, point in POINTS.items()}


class Central(Tape):
    def __init__(self, folder, **more):
        self._copies, self._until = [], {}
        super().__init__(folder, **more)

    def restart(self, after=0):
        """What was taken and not yet stored is lost."""
        super().restart(after)
        self._copies, self._until = [], self.recording.copied_until
        self.replica = Replica("meter", self)
        self.replica.series = SERIES

    def copied_until(self, device):
        return self._until.get(device)

    def copy(self, copy):
        self._copies.append(copy)
        self._until[copy.device] = max(copy.since, copy.until)
        return True

    def flush(self, seconds):
        self.now += seconds * SECOND
        self.recording.add([], [], self.now, seconds, self._copies)
        self._copies = []
        if self.recording.finished:
            self.tidy()

    def fetch(self, site):
        since, until = self.replica.gap
        with reading(site.folder) as reader:
            page = read_page(reader, Wanted("meter", since // 1000, until // 1000, True), POINTS)
        held = [(key, since - 1, *page.held.get(key, (None, None))) for key in POINTS]
        samples = [(key, time * 1000, *rest) for key, time, *rest in page.samples]
        assert self.replica.fill(held + samples, since, page.until * 1000)


@pytest.mark.parametrize(("seed", "skew"), [(1, 0), (2, HOUR), (3, -3 * DAY), (4, 0)])
def test_the_copy_equals_the_original_whatever_breaks(tmp_path, seed, skew):
    dice, step = random.Random(seed), 7
    site = Tape(tmp_path / "site", *SERIES.values())
    central = Central(tmp_path / "central", now=START + skew * SECOND)
    present, energy, is_connected = {}, 1000.0, False
    for count in range(3000):
        if not is_connected and (count in (0, 2990) or dice.random() < 0.002):
            central.replica.begin(site.now, site.now)
            central.replica.take(
                [(key, site.now - 1000, *one) for key, one in present.items()], site.now
            )
            is_connected = True
        elif 0 < count < 2990 and dice.random() < 0.004:
            central.restart() if dice.random() < 0.5 else central.replica.end()
            is_connected = False
        energy += 0.25
        news = {"u": dice.choice([Reason.OVERFLOW, *range(220, 240)]), "energy": energy}
        news["steady"] = float(count // 700)
        news = {
            k: (None, v) if isinstance(v, Reason) else (float(v), None) for k, v in news.items()
        }
        changes = {key: one for key, one in news.items() if present.get(key) != one}
        present, now = news, site.now
        site.put(step, **{key: reason or value for key, (value, reason) in changes.items()})
        central.replica.take([(key, now, *one) for key, one in changes.items()], now)
        if count == 2999 or dice.random() < 0.3:  # a heartbeat
            central.replica.take([], site.now)
        while central.replica.gap and (count >= 2990 or dice.random() < 0.01):
            central.fetch(site)
        if dice.random() < 0.5 or count == 2999:
            central.flush(2 * step)
    edges = range(0, 3000 * step, 1800)
    for key in POINTS:
        assert central.samples(key) == site.samples(key)
        for copy, own in zip(
            central.intervals(key, *edges), site.intervals(key, *edges), strict=True
        ):
            assert copy._replace(mean=0) == own._replace(mean=0)
            assert copy.mean == pytest.approx(own.mean)
    assert central.intervals("energy", 0, DAY)[0].consumption == 2999 * 0.25


def test_a_dead_sites_last_value_does_not_last(tmp_path):
    central = Central(tmp_path)
    central.replica.begin(START, START)
    central.replica.take([("u", START, 230.0, None)], START + 60 * SECOND)
    for _ in range(4):
        central.flush(900)
    first, second = central.intervals("u", 0, 900, HOUR)
    assert (first.good, first.mean, second.good) == (60 / 900, 230, 0)


def test_after_a_sites_clock_steps_back_its_present_values_hold(tmp_path):
    central = Central(tmp_path)
    central.replica.begin(START, START)
    central.replica.take([("u", START, 1.0, None)], START + 60 * SECOND)
    for second, samples in ((10, [2.0]), (20, [3.0]), (70, [])):
        time = START + second * SECOND
        central.replica.take([("u", time, value, None) for value in samples], time)
    central.flush(1)
    assert [(one.time - START, one.value) for one in central.samples("u")] == [
        (0, 1),
        (60 * SECOND, 3),
    ]


def test_a_value_in_an_earlier_unit_is_not_sent_in_the_present_one(tmp_path):
    site = Tape(tmp_path, SERIES["u"]._replace(unit="mV"))
    site.put(u=230_000.0)
    with reading(tmp_path) as reader:
        page = read_page(reader, Wanted("meter", START // 1000, site.now // 1000, False), POINTS)
    assert page.samples == [("u", START // 1000, None, Reason.NO_DATA)]


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 50), st.integers(1, 50)), max_size=60))
def test_nothing_that_is_owed_is_forgotten(steps):
    ledger, now, owed = Ledger(), times.now(), set()
    ledger.resume(["a"], now, now)
    for is_outage, first, second in steps:
        if is_outage:
            ledger.confirm(now := now + first)
            owed |= set(range(now, now := now + second))
            ledger.resume(["a"], now, 0)
        else:
            ledger.settle("a", now - first - second, now - first, now)
            owed -= set(range(now - first - second, now - first))
        assert owed <= {time for span in ledger.owed["a"] for time in range(*span)}
        assert len(ledger.owed["a"]) <= 16


def test_what_was_measured_before_the_clock_was_set_is_owed_afterwards():
    ledger, now = Ledger(), times.now()
    ledger.resume(["a"], now, now)
    ledger.resume(["a"], 5000, 0)
    ledger.confirm(9000)
    ledger.resume(["a"], now + 60_000, 0)
    assert ledger.owed == {"a": [(now, now + 60_000)]}


_NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@given(
    st.one_of(
        st.tuples(st.just(ValueType.FLOAT), _NUMBERS),
        st.tuples(st.just(ValueType.INTEGER), st.integers(-(2**63), 2**63 - 1)),
        st.tuples(st.just(ValueType.BOOLEAN), st.booleans()),
        st.tuples(st.just(ValueType.TEXT), st.text()),
        st.tuples(st.just(ValueType.TIME), st.integers(0, 2**42).map(times.to_moment)),
        st.tuples(st.just(ValueType.ARRAY), st.lists(_NUMBERS).map(tuple)),
    ),
    st.sampled_from([None, *Reason]),
    st.booleans(),
)
def test_every_value_and_quality_comes_back(typed, reason, has_value):
    kind = values.data_type(Point(key="k", name="", group="", type=typed[0]))
    value, payload = typed[1] if has_value else None, Payload()
    values.put(payload.metrics.add(datatype=kind), value, reason, True)
    (metric,) = Payload.FromString(payload.SerializeToString()).metrics
    assert values.take(metric, kind) == (value, reason)
    assert (values.properties_of(metric)["Quality"] == 192) == (has_value and not reason)


def test_an_array_is_little_endian_doubles():
    metric = Payload().metrics.add(datatype=31)
    values.put(metric, (1.0, -2.0), None, False)
    assert metric.SerializeToString().hex(" ") == (
        "20 1f 82 01 10 00 00 00 00 00 00 f0 3f 00 00 00 00 00 00 00 c0"
    )
