import asyncio
import logging
import socket
import ssl
from contextlib import suppress

import pytest

from gaugeway import Role, load_config
from gaugeway.config.settings import WebSettings
from gaugeway.errors import ConfigError, LineError
from gaugeway_web import limits, listener
from tests.support.rig import until
from tests.support.web import PASSWORD, basic, eventually, serve_web

LIMIT = "devices/oven/points/limit1"
LOCAL = WebSettings(listen="127.0.0.1:0")


class AsOnTheNetwork(WebSettings):
    """Tests listen only on loopback."""

    is_local = False


def connect(web):
    return asyncio.open_connection("127.0.0.1", web.url.rpartition(":")[2])


async def is_closed(reader):
    with suppress(ConnectionError):
        while await reader.read(2**16):
            pass
    return True


async def test_each_role_may_do_what_it_may_in_opc_ua(tmp_path):
    async with serve_web(tmp_path, settings=LOCAL) as web:
        operator, engineer = web.add_user(Role.OPERATOR), web.add_user(Role.ENGINEER)
        deeds = (
            ("PUT", LIMIT, {"value": 190}),
            ("POST", "devices/oven/commands/initialize", {"confirmed": True}),
            ("POST", "devices/oven/restore", {"backup": ""}),
            ("POST", "alarms/oven/alarm1/disable", {}),
        )
        shelving = "POST", "alarms/oven/alarm1/shelve", {}
        assert [(await web.ask(*deed))[0] for deed in (*deeds, shelving)] == [403] * 5
        assert [(await web.ask(*deed, headers=operator))[0] for deed in deeds[1:]] == [403] * 3
        assert (await web.get(LIMIT))["value"] == 200
        assert (await web.ask(*shelving, headers=operator))[0] == 200
        assert (await web.ask(*deeds[0], headers=engineer))[0] == 200
        records = (await web.get("history/audit"))["records"]
        assert [one["succeeded"] for one in records] == [True] * 2 + [False] * 8


async def test_a_session_ends_with_its_user_or_its_sign_out(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    async with serve_web(tmp_path, settings=LOCAL) as web:
        header, given = web.add_user(Role.ENGINEER), {"name": "engineer", "password": PASSWORD}
        assert (await web.ask("POST", "session", given | {"password": "hunter2"}))[0] == 401
        async with web.http.post(f"{web.url}/api/v1/session", json=given) as response:
            cookie = response.headers["Set-Cookie"]
        assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
        assert (await web.get("status"))["role"] == "engineer"
        await web.ask("DELETE", "session")
        stolen = {"Cookie": cookie.partition(";")[0]}
        assert (await web.get("status", headers=stolen))["user"] is None
        await web.ask("POST", "session", given)
        await web.get("status", headers=header)
        web.station.access.users.remove("engineer")
        await eventually(lambda: web.get("status"), lambda status: status["user"] is None)
        assert (await web.ask("GET", "status", headers=header))[0] == 401
    assert "hunter2" not in caplog.text and PASSWORD not in caplog.text


async def test_guesses_wait_and_only_a_few_at_a_time(web):
    asked = [
        asyncio.create_task(web.ask("GET", "status", headers=basic("a", str(n)))) for n in range(12)
    ]
    await eventually(lambda: asyncio.sleep(0), lambda _: sum(one.done() for one in asked) >= 7)
    assert 429 in [one.result()[0] for one in asked if one.done()]
    assert not all(one.done() for one in asked)
    for one in asked:
        one.cancel()


async def test_other_sites_are_refused(web):
    port, body = web.url.rpartition(":")[2], '{"value": 1}'
    for headers, status in (
        ({"Host": f"evil.example:{port}"}, 421),
        ({"Host": f"127.0.0.1.evil.example:{port}"}, 421),
        ({"Host": f"192.0.2.1:{port}"}, 421),
        ({"Origin": "http://evil.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
    ):
        headers = {"Content-Type": "application/json"} | headers
        assert (await web.ask("PUT", LIMIT, data=body, headers=headers))[0] == status, headers
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert (await web.get(LIMIT, headers=own))["value"] == 200


@pytest.mark.parametrize("path", ["/", "/page/main.js", "/page/../server.py", "/metrics"])
async def test_every_answer_has_the_policy(web, path):
    async with web.http.get(web.url + path) as response:
        policy = response.headers["Content-Security-Policy"]
        assert response.status == (404 if "server" in path else 200)
    assert "frame-ancestors 'none'" in policy and "unsafe" not in policy


async def test_on_the_network_it_takes_tls_and_a_user(tmp_path):
    settings = AsOnTheNetwork(listen="127.0.0.1:0", anonymous=None, hostnames=["gateway.example"])
    async with serve_web(tmp_path, settings=settings) as web:
        folder = tmp_path / "pki" / "web"
        tls = {"ssl": ssl.create_default_context(cafile=folder / "server.crt")}
        assert web.url.startswith("https://")
        assert (folder / "server.key").stat().st_mode & 0o077 == 0
        for path in ("metrics", "api/v1/devices", "api/v1/overview", "api/v1/history/audit"):
            async with web.http.get(f"{web.url}/{path}", **tls) as response:
                assert (response.status, "oven" in await response.text()) == (401, False)
                assert response.headers["WWW-Authenticate"].startswith("Basic")
        header = web.add_user(Role.OBSERVER) | {"Host": "gateway.example"}
        named = {"headers": header, "server_hostname": "gateway.example"}
        assert "oven" in await web.text("/metrics", **named, **tls)
        assert "ok" in await web.text("/healthz", **tls)
        reader, writer = await connect(web)
        writer.write(b"GET /healthz HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
        assert b"ok" not in await reader.read()
        writer.close()


async def test_a_body_has_limits_of_size_and_time(web, monkeypatch):
    assert (await web.ask("PUT", LIMIT, {"value": "1" * limits.BODY_BYTES}))[0] == 413
    assert (await web.ask("POST", "session", {"name": "a" * 5000, "password": ""}))[0] == 413
    monkeypatch.setattr(limits, "BODY_TIME", 0.1)
    reader, writer = await connect(web)
    head = "Host: localhost\r\nContent-Type: application/json\r\nContent-Length: 99"
    writer.write(f"PUT /api/v1/{LIMIT} HTTP/1.1\r\n{head}\r\n\r\n{{".encode())
    assert b" 408 " in await reader.readline()
    writer.close()


async def test_idle_connections_give_way_and_garbage_is_not_logged(web, monkeypatch, caplog):
    monkeypatch.setattr(limits, "CONNECTIONS", 5)
    idle = [await connect(web) for _ in range(8)]
    assert await is_closed(idle[0][0])
    idle[-1][1].write(b"\x16\x03 nonsense\r\n\r\n")
    assert await is_closed(idle[-1][0])
    assert len(await web.get("devices")) == 1
    assert [one for one in caplog.records if one.name.startswith(("gaugeway_web", "aiohttp"))] == []
    for _, writer in idle:
        writer.close()


async def test_a_browser_that_takes_no_answers_is_cut_off(web, monkeypatch):
    monkeypatch.setattr(limits, "IDLE_TIME", 0.5)
    _, writer = await connect(web)
    writer.write(b"GET /page/vendor/uplot.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 1000)
    # Of the 145 MB that it has asked for, no more is held than the sockets take.
    await until(lambda: writer.is_closing() or writer.write(b"\r\n"))


def test_only_the_default_port_gives_way(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        settings = WebSettings(listen=f"127.0.0.1:{other.getsockname()[1]}")
        with pytest.raises(LineError, match=r"change web\.listen"):
            listener.bind(settings)
        monkeypatch.setattr(listener, "DEFAULT_LISTEN", settings.listen)
        with listener.bind(settings) as bound:
            assert bound.getsockname()[1] != settings.port


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", None),
        ("web: false", None),
        ("web:", WebSettings()),
        ("web: {listen: '[::1]:80'}", WebSettings(listen="[::1]:80")),
        ("web: {listen: '0.0.0.0:80'}", WebSettings(listen="0.0.0.0:80", anonymous=None)),
        ("web: {listen: '0.0.0.0:80', anonymous: operator}", "must sign in"),
        ("web: {listen: 8484}", "host:port"),
        ("web: {listen: 'http://a:80'}", "host:port"),
        ("web: {listen: 'a:99999'}", "host:port"),
    ],
)
def test_the_configuration(tmp_path, text, expected):
    path = tmp_path / "plant.yaml"
    plant = "lines: {a: {url: COM3}}\ndevices: {b: {model: aplus, line: a, address: 1}}\n"
    path.write_text(plant + text)
    if isinstance(expected, str):
        with pytest.raises(ConfigError, match=expected):
            load_config(path)
    else:
        assert load_config(path).web == expected
