"""Reaching a scheduler, or failing within seconds."""

import asyncio
from typing import Any

from distributed import Client, Security, comm

from zerogap.errors import ModelError, ZerogapError

_CONNECT = 3  # seconds to wait for a scheduler's first answer


def connect(address: str) -> Any:
    """A client of the scheduler at this address."""
    if not address.strip():  # Dask would start a cluster of its own
        raise ModelError("scheduler: the address is empty")
    try:
        asyncio.run(_greet(address))
        return Client(address, set_as_default=False)
    except Exception as error:  # the kind depends on the transport, and on what answers
        cause = str(error) or f"no answer within {_CONNECT:g} s"
        raise ZerogapError(f"cannot reach a Dask scheduler at {address}: {cause}") from None


async def _greet(address: str) -> None:
    """A Client would wait for ever on a server that accepts the connection and says nothing."""
    security = Security().get_connection_args("client")
    channel = await asyncio.wait_for(comm.connect(address, **security), _CONNECT)
    await channel.close()
