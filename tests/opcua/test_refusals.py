import asyncio

from asyncua import ua
from asyncua.crypto import security_policies as policies

from gaugeway.certificates import thumbprint
from gaugeway.station import complaints
from gaugeway_opcua import refusals
from tests.opcua import probes
from tests.opcua.probes import activate, bare_channel, create_session, outcome
from tests.support.secure import ENCRYPTED, identity, secured, trust
from tests.support.server import node, serve_plant


def logged(caplog):
    lines = [r.getMessage() for r in caplog.records if r.name.startswith("gaugeway")]
    caplog.clear()
    return lines


async def test_each_has_its_status_and_one_line_with_client_cause_and_remedy(tmp_path, caplog):
    async def attempt(who, **how):
        client = await secured(plant.client(), who, **{"server_certificate": server} | how)
        client.name = "Line\nHMI"
        return await outcome(client.connect())

    async def in_clear():
        async with bare_channel(plant.url) as client:
            return await outcome(create_session(client))

    who, unknown = identity("scada"), identity("laptop")
    trust(tmp_path, who)
    async with serve_plant(tmp_path, wait=False, **ENCRYPTED) as plant:
        server = (tmp_path / "pki/own/server.der").read_bytes()
        subject = "'O=Gaugeway,CN=scada'"
        for work, status, client, *words in [
            (
                lambda: attempt(who, policy=policies.SecurityPolicyBasic128Rsa15),
                "BadSecurityPolicyRejected",
                subject,
                "'Basic128Rsa15' is not offered",
                "Basic256Sha256",
            ),
            (
                lambda: attempt(who, server_certificate=unknown[1]),
                "BadCertificateInvalid",
                subject,
                thumbprint(unknown[1]),
                thumbprint(server),
                "fetch the endpoints anew",
            ),
            (
                lambda: attempt(who, mode=ua.MessageSecurityMode.Sign),
                "BadSecurityModeRejected",
                subject,
                "mode Sign is not offered",
                "set the client to SignAndEncrypt",
            ),
            (in_clear, "BadSecurityModeRejected", "a client", "mode None", "opcua.security"),
            (
                lambda: attempt(("urn:test:other", *who[1:])),
                "BadCertificateUriInvalid",
                r"'Line\nHMI'",
                "'urn:test:other'",
                "'urn:test:scada'",
            ),
            (
                lambda: attempt(who),
                "BadIdentityTokenRejected",
                r"'Line\nHMI'",
                "anonymous",
                "gaugeway user add",
            ),
            (
                lambda: attempt(unknown),
                "BadCertificateUntrusted",
                "'O=Gaugeway,CN=laptop'",
                f"gaugeway trust {thumbprint(unknown[1])}",
            ),
            (
                lambda: attempt((*who[:2], unknown[2])),
                "BadSecurityChecksFailed",
                subject,
                "private key",
            ),
        ]:
            logged(caplog)
            assert (await work(), await work()) == (status, status)
            (line,) = logged(caplog)
            assert line.startswith(f"refused {client} at 127.0.0.1 with {status}: ")
            assert [word for word in words if word not in line] == []


async def test_a_browser_is_named_as_that_and_a_port_check_is_not_logged(tmp_path, caplog):
    async with serve_plant(tmp_path, wait=False, limits={"handshake_seconds": 0.5}) as plant:
        for sent, expected in ((b"", 0), (b"GET / HTTP/1.1\r\n\r\n", 1)):
            reader, writer = await asyncio.open_connection(
                "127.0.0.1", plant.client().server_url.port
            )
            writer.write(sent)
            assert (await reader.read()).startswith(b"ERRF")
            writer.close()
            assert sum("is not OPC UA" in line for line in logged(caplog)) == expected


def test_the_log_is_bounded_and_begins_anew_each_hour(caplog, monkeypatch):
    log, refusal = refusals.RefusalLog(), refusals.RefusalError(ua.StatusCodes.Bad, "x\n" * 9999)
    for number in range(1000):
        log.note("192.0.2.1", str(number) * 999, refusal)
    lines = logged(caplog)
    assert (len(lines), max(map(len, lines)) < 1200, "\n" in "".join(lines)) == (101, True, False)
    monkeypatch.setattr(complaints, "_WINDOW", 0)
    log.note("192.0.2.1", "0" * 999, refusal)
    assert logged(caplog) == lines[:1]


async def test_a_person_has_time_for_the_certificate_dialog(tmp_path):
    async with (
        serve_plant(tmp_path, wait=False, limits={"handshake_seconds": 2}) as plant,
        bare_channel(plant.url) as client,
    ):
        token = await create_session(client, timeout=5000)
        await asyncio.sleep(7)
        assert await outcome(activate(client, token)) == "Good"


async def test_but_not_for_ever_nor_while_others_want_the_place(tmp_path, caplog):
    limits = {"handshake_seconds": 2, "dialog_seconds": 8, "connections": 2}
    async with (
        serve_plant(tmp_path, wait=False, limits=limits) as plant,
        bare_channel(plant.url) as first,
        bare_channel(plant.url) as second,
    ):
        await asyncio.sleep(2.1)
        async with probes.bare_session(plant.url) as third:
            assert await node(third, "oven.Model").read_value()
            assert (first.uaclient.protocol.is_closed, len(logged(caplog))) == (True, 1)
            await probes.until(lambda: second.uaclient.protocol.is_closed)
            assert "activated no session within 8 s" in logged(caplog)[0]
