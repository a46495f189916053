from asyncua import Client

from tests.support.rig import PATIENCE


def patient_client(url):
    """asyncua's watchdog would drop the connection when a busy machine takes a second to answer."""
    return Client(url, timeout=PATIENCE, watchdog_intervall=3600)
