"""The OPC UA client."""

import asyncio
import base64
import logging
import re
import uuid
from collections.abc import Callable, Coroutine, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from asyncua import Client, ua
from asyncua.crypto import security_policies

from ballast_bridges._device import (
    OPCUA_PORTS,
    TIMEOUT_S,
    PortError,
    cancel_other_tasks,
    cause_of,
    parse_network,
)
from ballast_bridges._opcua._security import Security, application_uri
from ballast_bridges._opcua._status import WRONG_TAG, name_of, not_live, was_written
from ballast_bridges._tagmap import Bad, Cell, Kind, Raw
from ballast_core import InputError

# Failures are reported once, by the bridge, and not at each attempt by the library.
logging.getLogger("asyncua").setLevel(logging.CRITICAL)

VARIANTS: dict[Kind, Any] = {
    "bool": ua.VariantType.Boolean,
    "int16": ua.VariantType.Int16,
    "uint16": ua.VariantType.UInt16,
    "int32": ua.VariantType.Int32,
    "uint32": ua.VariantType.UInt32,
    "float32": ua.VariantType.Float,
    "float64": ua.VariantType.Double,
}
_NODE = re.compile(
    r"(?:ns=(?P<index>\d{1,5});|nsu=(?P<uri>[^;]+);)?"
    r"(?P<kind>[sigb])=(?P<identifier>.+)",
    re.ASCII,
)
_WRONG_LOGIN = re.compile("AccessDenied|IdentityToken")
_WRONG_SECURITY = re.compile("Certificate|Security")
# A PLC has few sessions, and keeps that of a killed bridge this long.
_SESSION_TIMEOUT_MS = 10_000
# A PLC takes seconds over the public-key steps of a handshake.
_CONNECT_TIMEOUT_S = 10.0
_DEFAULT_NODES_A_CALL = 500
_CURRENT_WRITE = 2  # a bit of a node's access level
_SERVER_STATE = f"i={ua.ObjectIds.Server_ServerStatus_State}"

ResultT = TypeVar("ResultT")


def parse_node(text: str) -> tuple[int | str, Any]:
    """A node's namespace, as an index or a URI, and its identifier. Raises InputError."""
    if match := _NODE.fullmatch(text):
        readers: dict[str, Callable[[str], Any]] = {
            "s": str,
            "i": lambda digits: _below(digits, 2**32),
            "g": uuid.UUID,
            "b": lambda letters: base64.b64decode(letters, validate=True),
        }
        with suppress(ValueError):
            namespace = match["uri"] or _below(match["index"] or "0", 2**16)
            return namespace, readers[match["kind"]](match["identifier"])
    raise InputError(f"{text!r} is not a node, such as ns=2;s=Name, ns=2;i=7 or nsu=URI;s=Name")


def _below(digits: str, limit: int) -> int:
    if not (digits.isascii() and digits.isdigit() and int(digits) < limit):
        raise ValueError(digits)
    return int(digits)


def variant(kind: Kind, raw: Raw | list[Raw]) -> Any:
    if kind == "bool":
        raw = [bool(each) for each in raw] if isinstance(raw, list) else bool(raw)
    return ua.Variant(raw, VARIANTS[kind])


class OpcUaPort:
    """Polls, and does not subscribe: a subscription that has died looks like a steady value."""

    def __init__(self, url: str, security: Security) -> None:
        address = parse_network(url, OPCUA_PORTS)
        path = url.partition("://")[2].partition("/")[2]
        self._url = f"{address}/{path}" if path else str(address)
        self._security = security
        self._loop: asyncio.AbstractEventLoop | None = None
        self._client: Any = None
        self._namespaces: list[str] = []
        self._first_namespaces: dict[int, str] = {}
        self._node_ids: dict[str, Any] = {}
        self._read_limit = self._write_limit = _DEFAULT_NODES_A_CALL

    def __str__(self) -> str:
        return self._url

    def read(self, cells: tuple[Cell, ...]) -> dict[Cell, Raw | Bad]:
        nodes = list(dict.fromkeys([*(cell.node for cell in cells), _SERVER_STATE]))
        values = dict(zip(nodes, self._run(self._read(nodes)), strict=True))
        _check_running(values[_SERVER_STATE])
        return {cell: _raw(values[cell.node], cell) for cell in cells}

    def write(self, raws: Mapping[Cell, Raw]) -> None:
        for cell, status in zip(raws, self._run(self._write(raws)), strict=True):
            if not was_written(status.value):
                name = name_of(status.value)
                raise PortError(
                    f"cannot write {cell} as {cell.type}: {name}",
                    misconfigured=bool(WRONG_TAG.search(name)),
                )

    def unwritable(self, cells: tuple[Cell, ...]) -> dict[Cell, str]:
        nodes, causes = [cell.node for cell in cells], {}
        values = self._run(self._read(nodes))
        levels = self._run(self._read(nodes, ua.AttributeIds.UserAccessLevel))
        for cell, data, level in zip(cells, values, levels, strict=True):
            found, access = data.Value and data.Value.VariantType, level.Value and level.Value.Value
            if found not in (None, ua.VariantType.Null, VARIANTS[cell.type]):
                causes[cell] = (
                    f"the node holds {found.name}, so it cannot be written as {cell.type}"
                )
            elif access is not None and not access & _CURRENT_WRITE:
                causes[cell] = "this user may not write the node"
        return causes

    def close(self) -> None:
        if self._loop is not None:
            self._loop.run_until_complete(self._disconnect())
            self._loop.close()
            self._loop = None

    def _run(self, work: Coroutine[Any, Any, ResultT]) -> ResultT:
        self._loop = self._loop or asyncio.new_event_loop()
        try:
            return self._loop.run_until_complete(work)
        except InputError:
            raise
        except Exception as error:  # the library raises bare Exceptions too
            problem = self._problem(error)
        self.close()
        raise problem

    def _problem(self, error: Exception) -> PortError:
        if isinstance(error, PortError):
            return error
        if isinstance(error, ua.UaStatusCodeError):
            name = ua.StatusCode(error.code).name
            if _WRONG_LOGIN.search(name):
                what = "this user name or password" if self._security.user else "a nameless user"
                return PortError(f"the server refuses {what} ({name})", misconfigured=True)
            if _WRONG_SECURITY.search(name):
                cause = f"the server does not trust this certificate or security policy ({name})"
                return PortError(cause, misconfigured=True)
            return PortError(name)
        return PortError(cause_of(error.__cause__ or error))

    async def _read(self, nodes: list[str], attribute: int = ua.AttributeIds.Value) -> list[Any]:
        await self._connect()
        values = []
        # A server may read one call's nodes in any order, but all within one short call.
        for part in _parts([self._node_id(node) for node in nodes], self._read_limit):
            call = self._client.uaclient.read_attributes(part, attribute)
            values += await asyncio.wait_for(call, TIMEOUT_S)
        if len(values) != len(nodes):
            raise PortError("an answer that does not fit the request")
        return values

    async def _write(self, raws: Mapping[Cell, Raw]) -> list[Any]:
        await self._connect()
        statuses = []
        for part in _parts(list(raws), self._write_limit):
            # The value alone: many PLCs refuse a write that carries a status or a time.
            values = [ua.DataValue(variant(c.type, raws[c]), StatusCode=None) for c in part]
            ids = [self._node_id(cell.node) for cell in part]
            call = self._client.uaclient.write_attributes(ids, values)
            statuses += await asyncio.wait_for(call, TIMEOUT_S)
        if len(statuses) != len(raws):
            raise PortError("an answer that does not fit the request")
        return statuses

    def _node_id(self, node: str) -> Any:
        if node not in self._node_ids:
            namespace, identifier = parse_node(node)
            if isinstance(namespace, str):
                if namespace not in self._namespaces:
                    raise PortError(f"the server has no namespace {namespace}", misconfigured=True)
                namespace = self._namespaces.index(namespace)
            elif namespace < len(self._namespaces):
                self._check_unmoved(namespace)
            self._node_ids[node] = ua.NodeId(identifier, namespace)
        return self._node_ids[node]

    def _check_unmoved(self, index: int) -> None:
        """An index holds only within a session (Part 3, 8.2.2): it may now be another PLC's."""
        now = self._namespaces[index]
        if (first := self._first_namespaces.setdefault(index, now)) != now:
            cause = f"ns={index} was {first}, and is now {now}; write the nodes with nsu="
            raise PortError(cause, misconfigured=True)

    async def _connect(self) -> None:
        if self._client is not None:
            return
        # The bridge's own reads watch the connection, so the library's probe is left idle.
        self._client = client = Client(self._url, _CONNECT_TIMEOUT_S, watchdog_intervall=3600)
        client.name = client.description = "craneballast bridge"
        client.session_timeout = _SESSION_TIMEOUT_MS
        await self._secure(client)
        await client.connect()
        self._namespaces, self._node_ids = await client.get_namespace_array(), {}
        limits = [
            ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead),
            ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite),
        ]
        self._read_limit, self._write_limit = (
            min(_DEFAULT_NODES_A_CALL, (limit.Value and limit.Value.Value) or _DEFAULT_NODES_A_CALL)
            for limit in await client.uaclient.read_attributes(limits, ua.AttributeIds.Value)
        )

    async def _secure(self, client: Any) -> None:
        security, keys = self._security, self._security.keys
        policy, mode = security_policies.SecurityPolicyNone, ua.MessageSecurityMode.None_
        if keys is not None:
            policy = getattr(security_policies, f"SecurityPolicy{security.policy}")
            mode = ua.MessageSecurityMode.SignAndEncrypt
        # Asked first in the clear, since a failed handshake says nothing of its cause.
        offers = await client.connect_and_get_server_endpoints()
        fitting = [o for o in offers if (o.SecurityPolicyUri, o.SecurityMode) == (policy.URI, mode)]
        if not fitting:
            wanted = f"{security.policy} with SignAndEncrypt" if keys else "an unsecured session"
            offered = {
                f"{o.SecurityPolicyUri.rpartition('#')[2]} ({o.SecurityMode.name.rstrip('_')})"
                for o in offers
            }
            raise PortError(
                f"the server does not offer {wanted}, only {', '.join(sorted(offered))}",
                misconfigured=True,
            )
        if keys is None:
            return
        if not (fitting[0].ServerCertificate or b"").startswith(keys.peer_certificate):
            raise PortError("the server's certificate is not the trusted one", misconfigured=True)
        client.application_uri = application_uri(keys.certificate)
        await client.set_security(policy, keys.certificate, keys.key, None, keys.peer_certificate)
        if security.user is not None:
            client.set_user(security.user)
            client.set_password(security.password)

    async def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(Exception):
                await asyncio.wait_for(client.disconnect(), TIMEOUT_S / 3)
            client.disconnect_socket()
        await cancel_other_tasks()


def _parts(items: Sequence[ResultT], size: int) -> Iterator[list[ResultT]]:
    return (list(items[start : start + size]) for start in range(0, len(items), size))


def _check_running(data: Any) -> None:
    """A server in test, or cut off from its PLC, may go on calling its values good."""
    state = data.Value and data.Value.Value
    if isinstance(state, int) and state != ua.ServerState.Running:
        names = {each.value: each.name for each in ua.ServerState}
        raise PortError(f"the server's state is {names.get(state, state)}, not Running")


def _raw(data: Any, cell: Cell) -> Raw | Bad:
    value = data.Value and data.Value.Value
    if bad := not_live(data.StatusCode.value if data.StatusCode else 0, value):
        return bad
    if value is None:
        return Bad("no value")
    if cell.element is not None:
        if not isinstance(value, list) or cell.element >= len(value):
            return Bad("the node has no element of that index", misconfigured=True)
        value = value[cell.element]
    if not isinstance(value, int | float) or isinstance(value, float) != ("float" in cell.type):
        found = "an array" if isinstance(value, list) else data.Value.VariantType.name
        return Bad(f"the node holds {found}, not {cell.type}", misconfigured=True)
    return int(value) if isinstance(value, bool) else value
