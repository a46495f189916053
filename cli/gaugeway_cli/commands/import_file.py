import argparse
import sys
from pathlib import Path

from gaugeway.errors import ConfigError
from gaugeway.line.settings import LineSettings
from gaugeway.model.text import printable
from gaugeway_cli import files

HELP = (
    "Write a configuration from Home Assistant's modbus YAML, Kepware's tag CSV, Telegraf's TOML "
    "or a list of registers in CSV. No port or host is touched."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the other tool's file")
    parser.add_argument(
        "--url", help="the line's port or server, such as /dev/ttyUSB0 or tcp://host:502"
    )
    parser.add_argument("--address", metavar="N", type=int, help="the device's unit id")
    parser.add_argument(
        "-o",
        "--output",
        metavar="CONFIG",
        type=Path,
        help="write it there, and not to standard output",
    )
    parser.add_argument("--force", action="store_true", help="replace CONFIG if it exists")
    csv = parser.add_argument_group("what a CSV may not say")
    csv.add_argument(
        "--numbering",
        choices=("wire", "from-1", "manual"),
        help="addresses count from 0, from 1, or from 1 behind a digit for the table, as in 40001",
    )
    csv.add_argument(
        "--word-order", choices=("hi_lo", "lo_hi"), help="which word of a long value comes first"
    )
    csv.add_argument(
        "--scale", choices=("multiplies", "divides"), help="what a column of factors does"
    )
    csv.add_argument(
        "--encoding", help="such as cp1251, for a file that is neither Unicode nor Windows-1252"
    )


async def run(arguments: argparse.Namespace) -> None:
    from gaugeway.importing import formats, report
    from gaugeway.importing.assembly import Given, assemble
    from gaugeway.sheets.addresses import Numbering
    from gaugeway.sheets.registers import Reading
    from gaugeway.sources.text import read_text
    from gaugeway.sources.tree import Place, Source

    path, output = arguments.file, arguments.output
    if output:
        files.check_writable(output, arguments.force)
        if output.exists() and path.exists() and output.samefile(path):
            raise ConfigError(f"{output} is the file to import; choose another name")
    url = arguments.url and LineSettings(arguments.url).url
    reading = Reading(
        numbering=arguments.numbering and Numbering(arguments.numbering),
        divides=arguments.scale and arguments.scale == "divides",
        has_word_order=bool(arguments.word_order),
    )
    source, doubts = Source(path), list[tuple[int, str]]()
    text = read_text(path, arguments.encoding, lambda *doubt: doubts.append(doubt))
    kind, findings = formats.find(text, source, reading)
    if not kind.is_csv and reading != Reading():
        raise ConfigError(
            f"{path} is {kind}, which says it all; leave out --numbering, --word-order and --scale"
        )
    for line, doubt in doubts:
        findings.remark(Place(source, line), f"{doubt}, or add --encoding")
    plant = assemble(findings, Given(url, arguments.address, arguments.word_order))
    told = list(report.told_of(findings.notes))
    if not plant.devices:
        raise ConfigError("\n".join([*told, f"{path}: none of it can be carried over"]))
    written = report.configuration(plant, findings.notes, f"{path.name} ({kind})")
    if output:
        files.save(output, written)
    else:
        sys.stdout.buffer.write(written.encode())
        sys.stdout.flush()
    count = sum(len(device["points"]) for device in plant.devices.values())
    left_out = sum(bool(note.left_out) for note in findings.notes)
    devices = _counted(len(plant.devices), "device")
    summary = f"Imported {_counted(count, 'point')} of {devices} from {kind}"
    summary += f"; {left_out} not carried over." if left_out else "."
    if output:
        summary += f" Compare the values: gaugeway read {output} {next(iter(plant.devices))}"
    for line_of_text in (*told, summary):
        print(printable(line_of_text), file=sys.stdout if output else sys.stderr)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
