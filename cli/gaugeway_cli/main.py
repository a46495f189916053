"""Parses the command line, runs a subcommand, and turns its end into an exit status."""

import argparse
import asyncio
import io
import logging
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from gaugeway.errors import GaugewayError, UsageError
from gaugeway.model.text import printable

_COMMANDS = (
    *("demo", "scan", "import", "check", "serve", "points", "read", "watch", "history"),
    *("write", "call", "backup", "restore", "user", "trust", "simulate"),
)
_MODULES = {"import": "import_file"}
_FAILED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130
# argparse takes -1e3 for an option. No real argument can hold a NUL, so that hides the sign.
_NEGATIVE = re.compile(r"-([\d.]|inf|nan)", re.IGNORECASE)
_HIDDEN = "\0"


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    arguments = _parse(sys.argv[1:] if argv is None else argv)
    command: ModuleType = arguments.module
    is_service = getattr(command, "RUNS_UNTIL_STOPPED", False)
    # A one-shot command reports its failure as its error, and need not log it too.
    logging.basicConfig(
        level=logging.WARNING if is_service else logging.ERROR,
        format="%(asctime)s %(levelname)s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
    )
    for name in (
        ("gaugeway", "gaugeway_opcua", "gaugeway_web", "gaugeway_mqtt") if is_service else ()
    ):
        logging.getLogger(name).setLevel(logging.INFO)
    try:
        asyncio.run(_until_signal(command, arguments))
    except (asyncio.CancelledError, KeyboardInterrupt):
        return 0 if is_service else _INTERRUPTED
    except GaugewayError as error:
        for line in str(error).splitlines():
            print(f"gaugeway: {printable(line)}", file=sys.stderr)
        return _WRONG_USAGE if isinstance(error, UsageError) else _FAILED
    except BrokenPipeError:  # as after `| head`; without this the final flush fails again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="gaugeway", description="Serial panel instruments in OPC UA, Home Assistant and MQTT."
    )
    parser.add_argument("--version", action="version", version=f"gaugeway {version('gaugeway')}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    # Only the one that is asked for, since importing the others takes a third of the start.
    for name in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        module = import_module(f"gaugeway_cli.commands.{_MODULES.get(name, name)}")
        subparser = subparsers.add_parser(name, help=module.HELP, description=module.HELP)
        subparser.set_defaults(module=module)
        module.add_arguments(subparser)
    if argv and argv[0] in ("write", "history"):
        argv = [_HIDDEN + word if _NEGATIVE.match(word) else word for word in argv]
    arguments, rest = parser.parse_known_args(argv)
    if rest and argv[0] != "user" and argv[0] in subparsers.choices:
        # argparse takes no list of arguments behind a flag, as in `trust CONFIG --remove FILE`.
        arguments = subparsers.choices[argv[0]].parse_intermixed_args(argv[1:])
    elif rest:
        parser.parse_args(argv)  # which says what is wrong
    for key, value in vars(arguments).items():
        if isinstance(value, str):
            setattr(arguments, key, value.removeprefix(_HIDDEN))
    return arguments


async def _until_signal(command: ModuleType, arguments: argparse.Namespace) -> None:
    task = asyncio.current_task()
    assert task
    if os.name == "posix":  # elsewhere asyncio.run itself cancels on Ctrl-C
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    await command.run(arguments)
