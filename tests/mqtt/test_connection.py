import asyncio
import shutil
import signal
import subprocess
from datetime import UTC, datetime

import pytest

from gaugeway import Reading, Update, load_config
from gaugeway.errors import ConfigError
from gaugeway_mqtt import broker as broker_module
from gaugeway_mqtt.credentials import load_credentials
from tests.support import cli
from tests.support.authority import Holder
from tests.support.mosquitto import mosquitto
from tests.support.mqtt import edge, observer, settings_for
from tests.support.rig import until

SECRET = "correct hörse"


@pytest.fixture
async def secure(tmp_path):
    """It demands a client's certificate and a password."""
    authority = Holder("plant")
    for name, holder in (("ca", authority), ("other", Holder("other"))):
        (tmp_path / f"{name}.pem").write_bytes(holder.pem)
    for name in ("broker", "hall"):
        holder = authority.client(name)
        (tmp_path / f"{name}.pem").write_bytes(holder.pem)
        (tmp_path / f"{name}.key").write_bytes(holder.key_pem)
    (tmp_path / "password").write_text(f"{SECRET}\r\n", "utf-8-sig")
    lines = [f"cafile {tmp_path}/ca.pem", "require_certificate true"]
    lines += [f"certfile {tmp_path}/broker.pem", f"keyfile {tmp_path}/broker.key"]
    async with mosquitto(tmp_path, *lines, f"password_file {tmp_path}/users", starts=False) as one:
        adding = [shutil.which("mosquitto_passwd"), "-b", "-c", tmp_path / "users", "hall", SECRET]
        subprocess.run(adding, check=True)
        await one.start()
        one.url = f"mqtts://localhost:{one.port}"
        yield one


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({}, None),
        ({"password_file": None, "password_env": "RIGHT"}, None),
        ({"password_file": None, "password_env": "WRONG"}, "check 'user' and the password"),
        ({"ca_file": "other.pem"}, "its certificate is not trusted"),
        ({"ca_file": None}, "its certificate is not trusted"),
        ({"host": "127.0.0.1"}, "IP address mismatch"),
        ({"certificate_file": None, "key_file": None}, "certificate_file"),
    ],
)
async def test_tls_and_passwords(tmp_path, secure, monkeypatch, caplog, changes, problem):
    monkeypatch.setenv("RIGHT", SECRET)
    monkeypatch.setenv("WRONG", SECRET + "s")
    keys = {"user": "hall", "password_file": "password", "ca_file": "ca.pem"}
    keys |= {"certificate_file": "hall.pem", "key_file": "hall.key"} | changes
    secure.url = secure.url.replace("localhost", keys.pop("host", "localhost"))
    keys = {k: tmp_path / v if v and k.endswith("_file") else v for k, v in keys.items()}
    caplog.set_level("DEBUG", "gaugeway_mqtt")
    async with edge(tmp_path, settings_for(secure, **keys)) as hall:
        await until(lambda: hall.state.sent > 1 or hall.state.problem)
        assert hall.state.connected == (problem is None)
        assert (problem or "None") in str(hall.state.problem)
    assert SECRET not in caplog.text


async def test_it_fails_over_and_logs_each_trouble_once(tmp_path, caplog):
    async with (
        mosquitto(tmp_path, starts=False) as dead,
        mosquitto(tmp_path) as first,
        mosquitto(tmp_path) as second,
        observer(second) as watcher,
        edge(tmp_path, settings_for(dead, first, second)) as hall,
    ):
        await until(lambda: hall.state.connected)
        assert (hall.state.url, watcher.heard) == (first.url, [])
        first.kill()
        await watcher.wait("DBIRTH/hall/oven")
        second.kill()
        await until(lambda: f"{second.url}: it cannot be reached" in caplog.text)
    assert caplog.text.count(f"{dead.url}: it cannot be reached (Connection refused)") == 1


async def test_a_frozen_broker_costs_no_polls_and_bounded_memory(tmp_path, broker, monkeypatch):
    monkeypatch.setattr(broker_module, "PATIENCE", 60)
    async with edge(tmp_path, broker) as hall:
        await until(lambda: hall.state.sent > 1)
        broker.process.send_signal(signal.SIGSTOP)
        oven, now = hall.station.devices["oven"], datetime.now(UTC)
        changes = {key: Reading(1.0, now) for key in map(str, range(1000))}
        for _ in range(200):
            oven._publish(Update(changes))
        await hall.measure(77)
        async with asyncio.timeout(60):
            broker.process.send_signal(signal.SIGCONT)
            await until(lambda: hall.state.gaps == 1)


async def test_a_broker_that_never_answers_is_left_and_does_not_delay_the_end(
    tmp_path, broker, monkeypatch
):
    monkeypatch.setattr(broker_module, "PATIENCE", 2)
    ends = []

    async def listen(reader, writer):
        ends.append(await reader.read())
        writer.close()

    async with await asyncio.start_server(listen, "127.0.0.1", 0) as mute:
        mute.url = f"mqtt://127.0.0.1:{mute.sockets[0].getsockname()[1]}"
        async with edge(tmp_path, settings_for(mute, broker)) as hall:
            await until(lambda: hall.state.connected)
            await until(lambda: ends)
    assert b"spBv1.0/plant/NDEATH/hall" in ends[0]


HEAD = "lines: {bus: {url: /dev/null}}\ndevices: {a: {model: aplus, line: bus, address: 1}}\n"


def load(tmp_path, text):
    (tmp_path / "plant.yaml").write_text(text)
    return load_config(tmp_path / "plant.yaml")


def test_the_keys_and_their_defaults(tmp_path):
    config = load(
        tmp_path,
        HEAD
        + "mqtt: {url: [mqtts://A.example, 'mqtts://[::1]:9/'], group: g, node: n, ca_file: c}",
    )
    assert config.mqtt.broker.urls == ("mqtts://a.example:8883", "mqtts://[::1]:9")
    assert (config.mqtt.format, config.mqtt.commands) == ("sparkplug", None)
    assert config.mqtt.broker.ca_file == tmp_path / "c"
    config = load(tmp_path, "sites:\n- {url: mqtt://b, group: g, user: u, password_env: P}")
    assert (config.devices, config.sites[0].broker.urls) == ({}, ("mqtt://b:1883",))
    assert "plain text" in config.warnings[0]


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ("url: 'mqtt://u:hunter2@b'", "give the name as 'user'"),
        ("url: mqtt://b, password: hunter2", "use 'password_file' or 'password_env'"),
        ("url: mqtt://b, user: u, password_env: hunter2!", "only the name"),
        ("url: mqtt://b, password_file: p", "needs 'user'"),
        ("url: tcp://b", "write it as mqtts://"),
        ("url: 'mqtt://b:99999'", "write it as mqtts://"),
        ("url: [mqtts://b, mqtt://c]", "must not end TLS"),
        ("url: mqtt://b, ca_file: c", "no effect without TLS"),
        ("url: mqtt://b, username: u", "here that is 'user'"),
        ("url: mqtt://b, primary_host: a/b", "one level of a topic"),
        ("url: mqtt://b, format: json, primary_host: a", "only 'format: sparkplug'"),
        ("url: mqtt://b, commands: true", "choose from none, observer, operator, engineer"),
    ],
)
def test_a_mistake_is_named_without_the_secret(tmp_path, keys, error):
    with pytest.raises(ConfigError, match=r"plant\.yaml:3: mqtt") as caught:
        load(tmp_path, HEAD + f"mqtt: {{group: g, node: n, {keys}}}")
    assert error in str(caught.value)
    assert "hunter2" not in str(caught.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("keys", "content", "error"),
    [
        ("ca_file: f", b"", "holds no certificate"),
        ("ca_file: f", b"hello", "holds no certificate"),
        ("ca_file: missing", b"", "correct 'ca_file'"),
        ("certificate_file: f", b"hello", "no certificate with its own private key"),
        ("user: u, password_file: f", b"a\nb", "only the password"),
        ("user: u, password_env: GAUGEWAY_NOT_SET", b"", "empty or not set"),
    ],
)
def test_files_that_are_of_no_use(tmp_path, keys, content, error):
    (tmp_path / "f").write_bytes(content)
    config = load(tmp_path, f"sites: [{{url: mqtts://b, group: g, {keys}}}]")
    with pytest.raises(ConfigError, match=error):
        load_credentials(config.sites[0].broker)


async def test_check_warns_of_what_serve_refuses(tmp_path):
    load(tmp_path, "sites: [{url: 'mqtts://127.0.0.1:1', group: g, ca_file: missing}]\n")
    with (tmp_path / "plant.yaml").open("a") as file:
        print("opcua: {endpoint: 'opc.tcp://127.0.0.1:0'}", file=file)
    checked = await cli.gaugeway("check", tmp_path / "plant.yaml")
    assert "Takes in the group g" in checked.out
    assert "with 1 warning" in checked.out
    served = await cli.gaugeway("serve", tmp_path / "plant.yaml")
    assert (served.status, "correct 'ca_file'" in served.err) == (2, True)
