"""The page in Chromium, as a user sees it."""

import re
import signal
import socket
from contextlib import asynccontextmanager

import pytest
from playwright.async_api import async_playwright, expect

from gaugeway import Role
from gaugeway.config.settings import WebSettings
from gaugeway_web.server import serve_station
from scripts import chromium
from tests.support.cli import start
from tests.support.mosquitto import mosquitto
from tests.support.mqtt import central, edge
from tests.support.peers import require
from tests.support.web import PASSWORD, serve_web

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)
# The share of the first chart's columns that hold some of the first series' colour.
DRAWN = """canvas => {
  const {width, height} = canvas;
  const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4)
    if (data[at] < 40 && data[at + 2] > 150 && data[at + 3] > 100) columns.add((at / 4) % width);
  return columns.size / width;
}"""


@pytest.fixture
async def page():
    require(path := chromium.find(), "Chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(**chromium.launch_options(path))
        page, faults, hosts = await browser.new_page(locale="en-GB"), [], set()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", faults.append)
        page.on("console", lambda one: "Policy" in one.text and faults.append(one.text))
        page.on("request", lambda one: hosts.add(re.search("//([^:/]+)", one.url)[1]))
        yield page
        await browser.close()
    assert (faults, hosts) == ([], {"127.0.0.1"})


@asynccontextmanager
async def demo(port):
    async with start("demo", "--port", "0", "--web-port", port) as process:
        yield process, (await process.stdout.readline()).decode().split()[-1]
        process.terminate()
        assert b"Traceback" not in (await process.communicate())[1]


async def sign_in(page, name, password):
    await page.get_by_role("banner").get_by_role("button", name="Sign in").click()
    await page.get_by_label("Name").fill(name)
    await page.get_by_label("Password").fill(password)
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("button", name="Sign out")).to_be_visible()


async def write(page, key, text):
    """By keyboard. Return the row's message."""
    row = page.locator(f"[data-point={key}]")
    await row.get_by_role("button", name="Change").press("Enter")
    await page.keyboard.type(text)
    await page.keyboard.press("Enter")
    return row.get_by_role("status")


async def test_a_visit_to_the_demo(page):
    # Bound and not listening, so that nobody else gets the port while the demo is restarted.
    with socket.socket() as held:
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        voltage, lost = page.locator(".figure").first, page.get_by_role("alert")
        async with demo(held.getsockname()[1]) as (process, url):
            await page.goto(url)
            await expect(voltage).to_have_text(re.compile(r"^2\d\d\.\d$"))
            await expect(voltage).not_to_have_text(await voltage.inner_text())
            await _write_and_acknowledge(page)
            await _look_at_trends(page)
            await page.get_by_role("link", name="Overview").click()
            await expect(voltage).to_be_visible()
            process.send_signal(signal.SIGSTOP)  # as silent as a pulled cable
            await expect(lost).to_contain_text("Connection lost")
            process.send_signal(signal.SIGCONT)
            await expect(lost).to_be_empty()
        await expect(lost).to_contain_text("Connection lost")
        readout = page.locator(".readout").first
        await expect(readout).to_have_css("text-decoration-line", "line-through")
        async with demo(held.getsockname()[1]):
            await expect(lost).to_be_empty()
            await expect(readout).to_have_css("text-decoration-line", "none")
            await expect(page.get_by_role("button", name="Sign in")).to_be_visible()


async def _write_and_acknowledge(page):
    await page.get_by_role("article").get_by_role("link", name="Curing oven").click()
    await expect(await write(page, "limit1", "100")).to_contain_text("takes the role")
    await sign_in(page, "engineer", "gaugeway")
    await expect(await write(page, "limit1", "99999")).to_contain_text("99999")
    await expect(await write(page, "limit1", "100")).to_have_text("Read back: 100.0 °C.")
    await page.get_by_role("navigation", name="Sections").get_by_text("Alarms").click()
    alarm = page.get_by_role("listitem").filter(has_text="Curing oven: Alarm 1 active")
    await alarm.get_by_role("button", name="Acknowledge").click()
    await expect(alarm.get_by_text("Acknowledged", exact=True)).to_be_visible()
    await page.get_by_role("link", name="Diagnosis").click()
    await expect(page.locator(".frames")).to_contain_text("address 17: read")
    await page.get_by_role("link", name="Audit trail").click()
    await expect(page.get_by_role("table")).to_contain_text("acknowledge oven.alarm1")


async def _look_at_trends(page):
    await page.get_by_role("link", name="Trends").click()
    canvas = page.locator("canvas").first
    await expect(page.get_by_text("In all")).to_be_visible()
    assert await canvas.evaluate(DRAWN) > 0.8
    await page.get_by_role("button", name="1 year").click()
    await expect(page.get_by_label("Consumption")).to_have_value("month")
    assert 0.1 < await canvas.evaluate(DRAWN) < 0.2  # two months, and a gap before them
    box = await page.locator(".u-over").first.bounding_box()
    await page.mouse.move(box["x"] + box["width"] - 60, box["y"] + 50)
    await page.mouse.down()
    await page.mouse.move(box["x"] + box["width"] - 10, box["y"] + 50, steps=3)
    await page.mouse.up()
    await expect(page.get_by_label("Consumption")).to_have_value("day")
    assert await canvas.evaluate(DRAWN) > 0.8
    await page.get_by_role("button", name="Add a point").click()
    await page.get_by_label("Instrument").select_option("oven")
    await page.get_by_role("dialog").get_by_label("Point").select_option("oven.value")
    await page.get_by_role("button", name="Add", exact=True).click()
    await expect(page.get_by_role("heading", name="Curing oven: Process value")).to_be_visible()
    async with page.expect_download() as download:
        await page.get_by_role("link", name="CSV").first.click()
    assert "feeder.u1n" in (await (await download.value).path()).read_text("utf-8")


async def test_on_a_phone_behind_a_sign_in(page, tmp_path):
    name = '<img src=x onerror="alert(1)">'
    settings = WebSettings(listen="127.0.0.1:0", anonymous=None)
    await page.set_viewport_size({"width": 360, "height": 740})
    async with serve_web(tmp_path, name=name, settings=settings) as web:
        engineer = {"headers": web.add_user(Role.ENGINEER)}
        await page.goto(web.url)
        await expect(page.get_by_text("Sign in to see this gateway.")).to_be_visible()
        await sign_in(page, "engineer", PASSWORD)
        await page.get_by_role("link", name=name).click()
        await page.get_by_role("searchbox").fill("limit 3")
        await expect(page.locator("[data-point=limit3] .figure")).not_to_be_empty()

        await page.get_by_role("link", name="Commands").click()
        form = page.get_by_role("form", name="Reset total")
        await form.get_by_role("textbox").fill("7")
        await form.get_by_role("button").click()
        await page.keyboard.press("Enter")  # which is Cancel
        await expect(page.get_by_role("dialog")).to_have_count(0)
        assert (await web.get("history/audit", **engineer))["records"] == []
        await form.get_by_role("button").click()
        await page.get_by_role("dialog").get_by_role("button", name="Reset total").click()
        await expect(form.get_by_role("status")).to_have_text("Done.")

        await page.get_by_role("link", name="Backup").click()
        async with page.expect_download() as download:
            await page.get_by_role("button", name="Download").click()
        await web.ask("PUT", "devices/oven/points/limit1", {"value": 150}, **engineer)
        await page.get_by_label("Backup file").set_input_files(await (await download.value).path())
        await expect(page.get_by_role("row").last).to_have_text("Limit 1150200")
        await page.get_by_role("button", name="Write 1 setting…").click()
        await page.get_by_role("dialog").get_by_role("button", name="Write").click()
        await expect(page.get_by_text("Restored.")).to_be_visible()

        web.change("oven", powered=False)
        for view, last in (
            ("overview", "0 of 1 instrument answering"),
            ("device/oven", "Brightness"),
            ("trends?point=oven.value", "The line is the mean"),
            ("alarms", "Loss of communication active"),
            ("diagnosis/lines", "← no reply"),
            ("diagnosis/audit", "restore oven"),
        ):
            await page.goto(f"{web.url}/#/{view}")
            await expect(page.get_by_text(last).first).to_be_visible()
            assert await page.evaluate("document.documentElement.scrollWidth") <= 360, view
        await expect(page.locator("main img")).to_have_count(0)


async def test_a_central_gateway_shows_its_sites_and_its_broker(page, tmp_path):
    config = {"web": WebSettings(listen="127.0.0.1:0")}
    async with (
        mosquitto(tmp_path) as broker,
        central(tmp_path, broker, config=config) as station,
        serve_station(station) as url,
        edge(tmp_path, broker),
    ):
        await page.goto(f"{url}/#/diagnosis/lines")
        await expect(page.get_by_text("no line of its own")).to_be_visible()
        await page.goto(url)
        await expect(page.get_by_text("Connected", exact=True)).to_be_visible()
        await page.get_by_role("link", name="oven (hall)").click()
        await expect(page.get_by_text("at plant/hall · line, address 3")).to_be_visible()
        await page.goto(url)
        broker.kill()
        await expect(page.locator(".concerns")).to_contain_text("cannot be reached")
        await expect(page.get_by_text("0 of 1 instrument answering")).to_be_visible()
