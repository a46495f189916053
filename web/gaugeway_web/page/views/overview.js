// Every instrument, line and broker, with what is wrong on top.

import { get, path } from "../api.js";
import { h, listIn, say } from "../dom.js";
import { counted, sentence } from "../format.js";
import { badge, healthBadge, healthOf, loadBar, readout, troubleList } from "../widgets.js";
import { brokerCard } from "./broker_card.js";
import { deviceLink } from "./links.js";

/** @typedef {Overview["devices"][number]} Summary */
/** @typedef {{tone: string, label: string, subject: string, text: string, href: string}} Concern */

const MOST_CONCERNS = 8;
const MANY_DEVICES = 9;

/** @returns {View} */
export function overviewView() {
  const summary = h("p", "muted live");
  const search = h("input", { type: "search", placeholder: "Find an instrument", hidden: true });
  const [concerns, devices, lines] = [h("ul", "concerns"), h("div", "cards"), h("div", "cards")];
  const showConcerns = listIn(concerns, JSON.stringify, concernRow);
  const showLines = listIn(lines, (/** @type {Line} */ line) => line.key, lineCard);
  const brokers = h("div", "cards");
  const showBrokers = listIn(brokers, (/** @type {Broker} */ one) => one.key, brokerCard);
  const [linesTitle, brokersTitle] = ["Lines", "Brokers"].map((text) => h("h2", {}, text));
  brokersTitle.hidden = true;
  /** @type {Alarm[]} */
  let alarms = [];
  /** @type {Summary[]} */
  let all = [];
  const showDevices = listIn(
    devices,
    (/** @type {Summary} */ device) => device.key,
    (device) => deviceCard(device, () => alarms),
  );
  const filter = () => {
    const word = search.value.trim().toLowerCase();
    showDevices(
      all.filter((one) => `${one.name} ${one.key} ${one.product}`.toLowerCase().includes(word)),
    );
  };
  Object.assign(search, { oninput: filter, ariaLabel: search.placeholder });
  const head = h("div", "head", h("div", {}, h("h1", {}, "Overview"), summary), search);
  return {
    title: "Overview",
    node: h("div", "stack", head, concerns, devices, linesTitle, lines, brokersTitle, brokers),
    async refresh() {
      /** @type {Overview} */
      const overview = await get(path("overview"));
      const found = concernsOf(overview);
      const isAmiss = (/** @type {Summary} */ one) => +(healthOf(one).tone === "bad");
      alarms = overview.alarms.filter((alarm) => alarm.active && !alarm.shelved);
      all = overview.devices.toSorted((one, other) => isAmiss(other) - isAmiss(one));
      const answering = all.filter((device) => device.status === "online").length;
      const verdict = found.length ? "" : " Nothing needs attention.";
      say(summary, `${answering} of ${counted(all.length, "instrument")} answering.${verdict}`);
      search.hidden = all.length < MANY_DEVICES;
      showConcerns(found);
      filter();
      showLines(overview.lines);
      showBrokers(overview.brokers);
      linesTitle.hidden = lines.hidden = !overview.lines.length;
      brokersTitle.hidden = brokers.hidden = !overview.brokers.length;
    },
  };
}

/**
 * @param {Overview} overview
 * @returns {Concern[]}
 */
function concernsOf({ devices, lines, brokers, alarms }) {
  const ofDevices = devices
    .filter((device) => device.status !== "connecting" && device.troubles.length)
    .map((device) => ({
      ...healthOf(device),
      subject: device.name,
      text: device.troubles.map(sentence).join(" "),
      href: deviceLink(device.key),
    }));
  const ofLines = lines.flatMap((line) =>
    line.troubles.map((text) => ({
      tone: "warn",
      label: "Line",
      subject: line.key,
      text: sentence(text),
      href: `#/diagnosis/lines?${new URLSearchParams({ line: line.key })}`,
    })),
  );
  const ofBrokers = brokers
    .filter((one) => one.problem)
    .map((one) => ({
      tone: "bad",
      label: "Broker",
      subject: one.url,
      text: sentence(one.problem ?? ""),
      href: "#/",
    }));
  const pressing = alarms.filter(
    (one) => !one.shelved && !(one.active && one.key === "Communication"),
  );
  const ofAlarms = [...Map.groupBy(pressing, (alarm) => alarm.device)].map(([key, own]) => {
    const waiting = own.filter((alarm) => !alarm.acknowledged);
    const names = own.map((alarm) => `${alarm.name}${alarm.active ? "" : " (cleared)"}`);
    return {
      tone: waiting.some((alarm) => alarm.active) ? "bad" : "warn",
      label: own.length > 1 ? `${own.length} alarms` : "Alarm",
      subject: devices.find((device) => device.key === key)?.name ?? key,
      text: `${names.join(", ")}. ${waiting.length ? "Please acknowledge" : "Acknowledged"}.`,
      href: "#/alarms",
    };
  });
  const all = [...ofBrokers, ...ofDevices, ...ofAlarms, ...ofLines];
  all.sort((one, other) => +(other.tone === "bad") - +(one.tone === "bad"));
  if (all.length <= MOST_CONCERNS) return all;
  const subject = `${all.length - MOST_CONCERNS} more`;
  const rest = {
    tone: "plain",
    label: "More",
    subject,
    text: "See the instruments below, and the alarms.",
    href: "#/alarms",
  };
  return [...all.slice(0, MOST_CONCERNS), rest];
}

/** @param {Concern} concern */
function concernRow({ tone, label, subject, text, href }) {
  const words = h("span", {}, h("a", { href }, subject), " · ", h("span", "muted", text));
  return h("li", `card edge ${tone}`, badge(label, tone), words);
}

/**
 * @param {Summary} first
 * @param {() => Alarm[]} activeAlarms
 * @returns {Part<Summary>}
 */
function deviceCard(first, activeAlarms) {
  const name = h("a", { href: deviceLink(first.key), className: "cover" });
  const [product, values, alarms] = [h("small"), h("dl", "values"), h("div", "buttons live")];
  const health = healthBadge();
  const showValues = listIn(
    values,
    (/** @type {Summary["values"][0]} */ one) => one.key,
    valueCell,
  );
  const showAlarms = listIn(alarms, String, (/** @type {string} */ text) => badge(text, "bad"));
  const head = h("div", "head", h("div", {}, h("h3", {}, name), product), health.node);
  return {
    node: h("article", "card device", head, values, alarms),
    update(device) {
      say(name, device.name);
      say(product, device.product);
      health.update(device);
      showValues(device.status === "online" ? device.values : []);
      const own = activeAlarms().filter((alarm) => alarm.device === device.key);
      showAlarms(own.map((alarm) => alarm.name ?? alarm.key));
    },
  };
}

/** @returns {Part<Summary["values"][0]>} */
function valueCell() {
  const [name, value] = [h("dt"), readout()];
  return {
    node: h("div", {}, name, h("dd", {}, value.node)),
    update(reading) {
      say(name, reading.name);
      value.update(reading);
    },
  };
}

/**
 * @param {Line} first
 * @returns {Part<Line>}
 */
function lineCard(first) {
  const href = `#/diagnosis/lines?${new URLSearchParams({ line: first.key })}`;
  const [about, load, troubles] = [h("small"), loadBar(), troubleList()];
  const title = h("div", {}, h("h3", {}, h("a", { href, className: "cover" }, first.key)), about);
  return {
    node: h("article", "card device", title, load.node, troubles.node),
    update(line) {
      say(about, `${line.url} · ${line.format}`);
      load.update(line);
      troubles.update(line.troubles);
    },
  };
}
