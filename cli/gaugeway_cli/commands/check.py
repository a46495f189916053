import argparse

from gaugeway import load_config
from gaugeway.config.settings import Config
from gaugeway.errors import UsageError
from gaugeway.estimate import DeviceLoad, LineLoad, estimate, warnings
from gaugeway.line.settings import Medium
from gaugeway.model.text import printable
from gaugeway_cli.terminal import print_table

HELP = "Check a configuration file and show each line's expected load. No port is touched."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", help="the configuration file")


async def run(arguments: argparse.Namespace) -> None:
    if arguments.config.lower().startswith("opc.tcp://"):
        raise UsageError("check takes the configuration file, not a running gateway's URL")
    config = load_config(arguments.config)
    count = len(config.warnings)
    for warning in config.warnings:
        print(f"Warning: {printable(warning)}.\n")
    for key in config.lines:
        line = estimate(config, key)
        _print_line(line)
        for warning in warnings(config, line):
            count += 1
            print(f"Warning: {printable(warning)}.")
        print()
    count += _check_brokers(config)
    but = f", with {count} warning{'s' * (count > 1)}" if count else ""
    print(f"{printable(arguments.config)} is valid{but}.")


def _check_brokers(config: Config) -> int:
    """Return the number of warnings. The service may have files and variables that we lack."""
    if not config.brokers:
        return 0
    from gaugeway_mqtt.credentials import load_credentials

    if mqtt := config.mqtt:
        commands = f"commands as {mqtt.commands.name.lower()}" if mqtt.commands else "no commands"
        where = " or ".join(mqtt.broker.urls)
        print(f"Publishes {mqtt.format} as {mqtt.group}/{mqtt.node} to {where}; takes {commands}")
    for sites in config.sites:
        print(f"Takes in the group {sites.group} from {' or '.join(sites.broker.urls)}")
    count = 0
    for broker in config.brokers:
        try:
            load_credentials(broker)
        except UsageError as error:
            count += 1
            print(f"Warning: {printable(str(error))}.")
    print()
    return count


def _print_line(line: LineLoad) -> None:
    over_tcp = line.settings.medium is Medium.MODBUS_TCP
    serial = "Modbus/TCP" if over_tcp else line.settings.serial
    print(printable(f"Line {line.key}: {line.settings.url}, {serial}"))
    if not line.devices:
        print("No device uses it.")
        return
    header = ("DEVICE", "MODEL", "ADDRESS", "INTERVAL", "REQUESTS", "WIRE TIME", "LOAD")
    print_table(header, [_row(one) for one in line.devices])
    but = ", without the network and any serial line behind it" if over_tcp else ""
    print(f"Expected load: up to {line.load:.0%}{but}")


def _row(one: DeviceLoad) -> tuple[str, ...]:
    requests = [*one.requests, *(seconds for seconds, _ in one.at_own_intervals)]
    return (
        one.device.key,
        one.device.model.key,
        str(one.device.address),
        f"{one.device.interval:g} s",
        str(len(requests)),
        f"{sum(requests) * 1000:.0f} ms",
        f"{one.load:.0%}",
    )
