"""Why a client was turned away, in one line of the log."""

import logging

from asyncua import ua

from gaugeway.station.access import one_line
from gaugeway.station.complaints import Complaints
from gaugeway_opcua.status import StatusError

_LOGGER = logging.getLogger(__name__)
_LONGEST_NAME, _LONGEST_TEXT = 200, 800


class RefusalError(StatusError):
    """The message gives cause and remedy. The client is told it too, so it holds no secret."""


class RefusalLog:
    def __init__(self) -> None:
        self._complaints = Complaints(_LOGGER, "so many clients are refused")

    def note(self, peer: str, name: str, refusal: RefusalError) -> None:
        client = repr(name[:_LONGEST_NAME]) if name else "a client"
        cause = one_line(str(refusal), _LONGEST_TEXT)
        code = ua.StatusCode(refusal.code).name
        self._complaints.warn(f"refused {client} at {peer} with {code}: {cause}")
