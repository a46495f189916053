// One instrument: its state, and a tab each for points, commands and backup.

import { get, path } from "../api.js";
import { fill, h } from "../dom.js";
import { healthBadge, tabs, troubleList } from "../widgets.js";
import { backupTab } from "./backup.js";
import { commandsTab } from "./commands.js";
import { deviceLink } from "./links.js";
import { PointsTab } from "./points.js";

/**
 * @param {string} key
 * @param {string} tab
 * @returns {View}
 */
export function deviceView(key, tab) {
  const [title, menu, content] = [h("div"), h("div"), h("div")];
  const [health, troubles, points] = [healthBadge(), troubleList(), new PointsTab(key)];
  const head = h("div", "head", title, health.node);
  let revision = "";

  /** @param {Device} device */
  function build(device) {
    const { serial, firmware } = device.identity;
    const facts = [device.product, device.site ? `at ${device.site}` : ""];
    facts.push(device.line === null ? "" : `${device.line}, address ${device.address}`);
    facts.push(serial ? `serial ${serial}` : "", firmware ? `firmware ${firmware}` : "");
    fill(title, h("h1", {}, device.name), h("p", "muted", facts.filter(Boolean).join(" · ")));
    /** @type {[string, string][]} */
    const links = [[deviceLink(key, "points"), "Points"]];
    if (Object.keys(device.commands).length) links.push([deviceLink(key, "commands"), "Commands"]);
    if (device.has_backup) links.push([deviceLink(key, "backup"), "Backup"]);
    fill(menu, tabs("Parts of the instrument", links, deviceLink(key, tab)));
    if (tab === "commands") commandsTab(content, device);
    else if (tab === "points") points.show(device.points);
    if (!revision && tab !== "commands")
      fill(content, tab === "backup" ? backupTab(device) : points.node);
    [view.title, revision] = [device.name, device.revision];
  }

  /** @returns {Promise<LiveDevice>} */
  function getLive() {
    return get(`${path("devices", key, "live")}?points=${points.keys().map(encodeURIComponent)}`);
  }

  /** @type {View} */
  const view = {
    title: key,
    node: h("div", "stack", head, troubles.node, menu, content),
    async refresh() {
      let live = revision ? await getLive() : null;
      if (live?.revision !== revision) {
        build(await get(path("devices", key)));
        live = await getLive();
      }
      health.update(live);
      troubles.update(live.troubles);
      points.update(live.readings);
    },
  };
  return view;
}
