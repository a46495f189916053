"""One client's connection: its secure channel, and requests in and responses out."""

import asyncio
import logging
import math
import time
from typing import Any, Protocol

from asyncua import ua
from asyncua.common.connection import TransportLimits
from asyncua.common.utils import Buffer
from asyncua.ua import StatusCodes
from asyncua.ua.ua_binary import (
    header_from_binary,
    nodeid_from_binary,
    struct_from_binary,
    struct_to_binary,
    uatcp_to_binary,
)

from gaugeway.sockets import read_in_small_pieces
from gaugeway_opcua.limits import Limits
from gaugeway_opcua.refusals import RefusalError
from gaugeway_opcua.stack.connection import Connection

_LOGGER = logging.getLogger(__name__)
_CHUNK_SIZE, _SMALLEST_CHUNK_SIZE = 65535, 8192
_HEADER_SIZE = 8
# Decoding costs time, and strangers get little of it.
_STRANGER_MESSAGE_SIZE = 128 * 1024
_NOT_OPC_UA = "what it sent is not OPC UA; connect with an OPC UA client, by opc.tcp://"


class Respond(Protocol):
    def __call__(self, response: Any, largest: float = math.inf) -> int:
        """Return the StatusCode that went out, which is bad if the response was too large."""


class Host(Protocol):
    """What a channel needs of the server. A RefusalError from any of these ends the connection."""

    @property
    def limits(self) -> Limits: ...

    def connected(self, channel: "Channel") -> None: ...

    def policy_for(self, channel: "Channel", asked: ua.AsymmetricAlgorithmHeader) -> Any:
        """Return the one with which to decrypt the request to open the channel."""

    def admit(self, channel: "Channel", mode: ua.MessageSecurityMode) -> Any:
        """The client has proved that it holds its key. Return the channel's policy."""

    def refused(self, channel: "Channel", refusal: RefusalError) -> None: ...

    def disconnected(self, channel: "Channel") -> None: ...

    def request_type(self, encoding: ua.NodeId) -> type | None: ...

    def dispatch(self, channel: "Channel", request: Any, respond: Respond) -> None:
        """Has `respond` called once, now or later."""


def fault(code: int) -> ua.ServiceFault:
    response = ua.ServiceFault()
    response.ResponseHeader.ServiceResult = ua.StatusCode(code)
    return response


class Channel(asyncio.Protocol):
    def __init__(self, host: Host) -> None:
        self.peer = ""
        self.name = ""
        """What the client calls itself."""
        self.certificates: tuple[bytes, ...] = ()
        """The client's own, and those of its issuers that it has sent."""
        self.tasks: set[asyncio.Task[None]] = set()
        """Requests under way. They end with the connection."""
        self.largest_response = math.inf
        self.stranger_since: float | None = None
        """Set while it has no activated session."""
        self._host = host
        self._limits = TransportLimits(_CHUNK_SIZE, _CHUNK_SIZE, 0, _STRANGER_MESSAGE_SIZE)
        self._connection = Connection(self._limits)
        self._transport: asyncio.Transport
        self._buffer = bytearray()
        self._hello: ua.Hello | None = None
        self._patience: asyncio.TimerHandle | None = None

    @property
    def policy(self) -> Any:
        """asyncua's SecurityPolicy: URI, Mode, peer_certificate and asymmetric_cryptography."""
        return self._connection.security_policy

    @property
    def is_closed(self) -> bool:
        return self._transport.is_closing()

    def set_signed_in(self, signed_in: bool) -> None:
        """A connection with no activated session may send little, and not stay for long."""
        limits = self._host.limits
        if self._patience:
            self._patience.cancel()
        size = limits.message_size
        self._limits.max_message_size = size if signed_in else min(size, _STRANGER_MESSAGE_SIZE)
        self.stranger_since = None if signed_in else time.monotonic()
        if not signed_in and not self.is_closed:
            seconds = limits.dialog_seconds if self._hello else limits.handshake_seconds
            self._patience = asyncio.get_running_loop().call_later(seconds, self._give_up, seconds)

    def refuse(self, refusal: RefusalError) -> None:
        self._host.refused(self, refusal)
        self.close(refusal.code, str(refusal))

    def close(self, code: int | None = None, reason: str = "") -> None:
        if code is not None and not self.is_closed:
            error = ua.ErrorMessage(ua.StatusCode(code), reason)
            self._transport.write(uatcp_to_binary(ua.MessageType.Error, error))
        if self._transport.get_write_buffer_size():
            self._transport.abort()  # the peer is not reading, and would hold the socket open
        else:
            self._transport.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport  # type: ignore[assignment]
        read_in_small_pieces(transport)
        self.peer = str((transport.get_extra_info("peername") or ["unknown"])[0])
        self.set_signed_in(False)
        try:
            self._host.connected(self)
        except RefusalError as refusal:
            self.refuse(refusal)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._patience:
            self._patience.cancel()
        for task in self.tasks:
            task.cancel()
        self._host.disconnected(self)

    def pause_writing(self) -> None:
        self._transport.pause_reading()

    def resume_writing(self) -> None:
        self._transport.resume_reading()
        self.data_received(b"")

    def data_received(self, data: bytes) -> None:
        self._buffer += data
        try:
            while len(self._buffer) >= _HEADER_SIZE and self._transport.is_reading():
                size = int.from_bytes(self._buffer[4:_HEADER_SIZE], "little")
                if not self._hello and not self._buffer.startswith(b"HEL"):
                    raise RefusalError(StatusCodes.BadTcpMessageTypeInvalid, _NOT_OPC_UA)
                if not _HEADER_SIZE < size <= self._limits.max_recv_buffer:
                    raise RefusalError(
                        StatusCodes.BadTcpMessageTooLarge,
                        "it sent a chunk of another size than was agreed; lower its buffer size",
                    )
                if len(self._buffer) < size:
                    return
                chunk = Buffer(bytes(self._buffer[:size]))
                del self._buffer[:size]
                self._receive(header_from_binary(chunk), chunk)
        except RefusalError as refusal:
            self.refuse(refusal)
        except Exception as error:  # asyncua and cryptography raise all kinds on bad bytes
            self.refuse(self._explain(error))

    def _explain(self, error: Exception) -> RefusalError:
        if getattr(error, "code", None) == StatusCodes.BadRequestTooLarge:
            return RefusalError(
                StatusCodes.BadRequestTooLarge,
                f"its request has over {self._limits.max_message_size} bytes; have it send less "
                "at a time, or raise opcua.limits.message_size",
            )
        return RefusalError(
            StatusCodes.BadSecurityChecksFailed,
            "its message is damaged, out of order or wrongly signed; check that its private key "
            "belongs to its certificate",
        )

    def _give_up(self, seconds: float) -> None:
        if not self._hello:  # as when a monitor only tries the port
            return self.close(StatusCodes.BadTimeout)
        return self.refuse(
            RefusalError(
                StatusCodes.BadTimeout,
                f"it has activated no session within {seconds:g} s; accept the server's "
                "certificate in the client, and connect again",
            )
        )

    def _receive(self, header: ua.Header, chunk: Buffer) -> None:
        kind = header.MessageType
        expected = [ua.MessageType.SecureOpen] if self._hello else [ua.MessageType.Hello]
        if self._connection.is_open():
            expected += [ua.MessageType.SecureMessage, ua.MessageType.SecureClose]
        if kind not in expected:
            raise RefusalError(StatusCodes.BadTcpMessageTypeInvalid, _NOT_OPC_UA)
        if kind == ua.MessageType.SecureOpen and not self._connection.is_open():
            asked = struct_from_binary(ua.AsymmetricAlgorithmHeader, chunk.copy())
            self._connection.adopt(self._host.policy_for(self, asked))
        message = self._connection.receive_from_header_and_body(header, chunk)
        if message is None:
            return  # more chunks are to come
        if kind == ua.MessageType.Hello:
            self._greet(message)
        elif kind == ua.MessageType.SecureOpen:
            self._open(message)
        elif kind == ua.MessageType.SecureMessage:
            self._request(message.SequenceHeader().RequestId, message.body())
        else:
            self.close()

    def _greet(self, hello: ua.Hello) -> None:
        if min(hello.SendBufferSize, hello.ReceiveBufferSize) < _SMALLEST_CHUNK_SIZE:
            raise RefusalError(
                StatusCodes.BadConnectionRejected,
                f"its buffers are too small; set them to at least {_SMALLEST_CHUNK_SIZE} bytes",
            )
        self._hello = hello
        self.set_signed_in(False)
        limits, acknowledge = self._limits, ua.Acknowledge()
        limits.max_recv_buffer = acknowledge.ReceiveBufferSize = min(
            hello.SendBufferSize, _CHUNK_SIZE
        )
        limits.max_send_buffer = acknowledge.SendBufferSize = min(
            hello.ReceiveBufferSize, _CHUNK_SIZE
        )
        acknowledge.MaxMessageSize = self._host.limits.message_size
        acknowledge.MaxChunkCount = limits.max_chunk_count = (
            2 * self._host.limits.message_size // _SMALLEST_CHUNK_SIZE
        )
        self._transport.write(uatcp_to_binary(ua.MessageType.Acknowledge, acknowledge))

    def _open(self, message: ua.Message) -> None:
        connection, hello = self._connection, self._hello
        assert hello
        request = struct_from_binary(ua.OpenSecureChannelRequest, message.body())
        asked = request.Parameters
        renews = asked.RequestType == ua.SecurityTokenRequestType.Renew
        if connection.is_open() != renews:
            raise RefusalError(
                StatusCodes.BadRequestTypeInvalid,
                "it took opening a channel for renewing one, or the reverse; connect again",
            )
        policy = self._host.admit(self, self.policy.Mode if renews else asked.SecurityMode)
        if not renews:
            connection.adopt(policy)
        if (
            self.certificates
            and len(asked.ClientNonce or b"") != policy.secure_channel_nonce_length
        ):
            raise RefusalError(
                StatusCodes.BadNonceInvalid,
                "its nonce is not as long as the policy demands; try another policy",
            )
        response = ua.OpenSecureChannelResponse(Parameters=connection.issue(asked))
        response.ResponseHeader.RequestHandle = request.RequestHeader.RequestHandle
        self.largest_response = min(
            hello.MaxMessageSize or math.inf,
            hello.MaxChunkCount * connection.chunk_size() or math.inf,
        )
        request_id = message.SequenceHeader().RequestId
        self._write(struct_to_binary(response), ua.MessageType.SecureOpen, request_id)

    def _request(self, request_id: int, body: Buffer) -> None:
        peek = body.copy()
        request_type = self._host.request_type(nodeid_from_binary(peek))
        handle = struct_from_binary(ua.RequestHeader, peek).RequestHandle

        def respond(response: Any, largest: float = math.inf) -> int:
            response.ResponseHeader.RequestHandle = handle
            try:
                data = struct_to_binary(response)
            except Exception:
                _LOGGER.exception("cannot encode a %s", type(response).__name__)
                return respond(fault(StatusCodes.BadEncodingError))
            is_too_large = len(data) > min(largest, self.largest_response)
            if is_too_large and not isinstance(response, ua.ServiceFault):
                return respond(fault(StatusCodes.BadResponseTooLarge))
            self._write(data, ua.MessageType.SecureMessage, request_id)
            return int(response.ResponseHeader.ServiceResult.value)

        if request_type is None:
            respond(fault(StatusCodes.BadServiceUnsupported))
            return
        try:
            request: Any = struct_from_binary(request_type, body)
        except Exception:
            respond(fault(StatusCodes.BadDecodingError))
            return
        self._host.dispatch(self, request, respond)

    def _write(self, data: bytes, kind: Any, request_id: int) -> None:
        if not self.is_closed:
            self._transport.write(self._connection.pack(data, kind, request_id))
