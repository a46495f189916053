"""Puts the server together."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from urllib.parse import urlsplit

from asyncua.ua import ObjectIds

from gaugeway import Gateway, collecting
from gaugeway.errors import LineError
from gaugeway.station.records import Record
from gaugeway.station.station import Station
from gaugeway_opcua.events.event import EventBus
from gaugeway_opcua.events.records import event_of
from gaugeway_opcua.limits import Limits
from gaugeway_opcua.nodes import server_object
from gaugeway_opcua.nodes.space import Space
from gaugeway_opcua.nodes.tree import Tree
from gaugeway_opcua.security.own import load_or_make
from gaugeway_opcua.security.trust import TrustStore
from gaugeway_opcua.services import conditions
from gaugeway_opcua.services.audit import Audit
from gaugeway_opcua.services.change import Change
from gaugeway_opcua.services.diagnostics import Diagnostics
from gaugeway_opcua.services.dispatcher import Dispatcher
from gaugeway_opcua.services.endpoints import Endpoints
from gaugeway_opcua.services.history import History
from gaugeway_opcua.services.monitoring import Monitoring
from gaugeway_opcua.services.peers import ServerPeers
from gaugeway_opcua.services.read import Read
from gaugeway_opcua.services.sessions import Sessions
from gaugeway_opcua.services.subscriptions import Subscriptions
from gaugeway_opcua.services.view import View
from gaugeway_opcua.stack.channel import Channel
from gaugeway_opcua.stack.standard import standard_nodes

_LOGGER = logging.getLogger(__name__)


@asynccontextmanager
async def serve(gateway: Gateway) -> AsyncIterator[str]:
    """Serve a gateway's devices as its configuration says, and yield the endpoint's URL.

    Meanwhile the garbage collector runs less often, and leaves out what was built at the start.
    """
    async with (
        collecting.tuned(gateway.devices.values),
        Station(gateway) as station,
        serve_station(station) as url,
    ):
        yield url


@asynccontextmanager
async def serve_station(station: Station) -> AsyncIterator[str]:
    settings, state_dir, access = station.gateway.config.opcua, station.state_dir, station.access
    limits = Limits(**settings.limits)
    if not access.users.accounts() and settings.anonymous is None:
        _LOGGER.warning("nobody can sign in yet; add a user with 'gaugeway user add'")
    own = await asyncio.to_thread(load_or_make, state_dir, settings)
    endpoints = Endpoints(settings, own, TrustStore(state_dir))
    space, bus = Space(await asyncio.to_thread(standard_nodes)), EventBus()
    server_object.fill(space, own.uri, limits, station.history is not None)

    def announce(record: Record) -> None:
        if bus.listeners:
            bus.emit(event_of(record))

    async with AsyncExitStack() as stack:
        stack.callback(Tree(station, space, bus).close)
        for listeners in (station.alarms.listeners, access.listeners):
            listeners.append(announce)
            stack.callback(listeners.remove, announce)
        conditions.bind_methods(space, station.alarms)
        subscriptions = Subscriptions(limits)
        stack.callback(subscriptions.close)
        sessions = Sessions(endpoints, access, limits, subscriptions.session_closed)
        stack.callback(asyncio.create_task(sessions.watch()).cancel)
        station.peers = ServerPeers(sessions)
        stack.callback(setattr, station, "peers", None)
        Diagnostics(space, sessions, subscriptions)
        space.remove_unbound(ObjectIds.Server)
        read = Read(space, limits)
        stack.push_async_callback(read.close)
        handlers = (
            View(space, limits).handlers
            | read.handlers
            | Change(space, access, Audit(space, access, own.uri), limits).handlers
            | History(space, station.history, limits).handlers
            | Monitoring(space, bus, subscriptions, limits).handlers
            | subscriptions.handlers
        )
        dispatcher = Dispatcher(limits, sessions, handlers)
        endpoints.url = await stack.enter_async_context(_listen(dispatcher, endpoints.url))
        yield endpoints.url


@asynccontextmanager
async def _listen(dispatcher: Dispatcher, url: str) -> AsyncIterator[str]:
    parts = urlsplit(url)
    try:
        listener = await asyncio.get_running_loop().create_server(
            lambda: Channel(dispatcher), parts.hostname, parts.port or 0
        )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise LineError(
            f"cannot listen on {url} ({cause}); stop the other server, or choose another endpoint"
        ) from error
    try:
        host = parts.netloc.rpartition(":")[0]
        yield parts._replace(netloc=f"{host}:{listener.sockets[0].getsockname()[1]}").geturl()
    finally:
        listener.close()
        tasks = [task for channel in dispatcher.channels for task in channel.tasks]
        for channel in tuple(dispatcher.channels):
            channel.close()
        await asyncio.gather(*tasks, listener.wait_closed(), return_exceptions=True)
