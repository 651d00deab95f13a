"""Declaring routes. Each names its action and its roles, and takes and gives msgspec Structs."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, NamedTuple, TypeVar, get_type_hints

import msgspec
from fastapi import APIRouter, Depends, Request, Response
from starlette.routing import Match
from starlette.types import Scope

from rinf_contracts.identity import ANONYMOUS, Principal, Role
from rinf_domain.errors import ForbiddenError, InvalidRequestError, UnauthenticatedError
from rinf_runtime.http.bodies import json_body
from rinf_runtime.http.turns import Turns

F = TypeVar("F", bound=Callable[..., Any])

SIGNED_IN: tuple[Role, ...] = tuple(Role)


class Operation(NamedTuple):
    method: str
    path: str
    action: str
    roles: tuple[Role, ...] | None
    status: int
    body: Any
    answer: Any


async def _caller(request: Request) -> Principal:
    principal: Principal = request.state.principal
    return principal


Caller = Annotated[Principal, Depends(_caller)]


def note(request: Request, **detail: object) -> None:
    """Add to what the activity log says about this request."""
    request.state.detail.update(detail)


class _Router(APIRouter):
    """Every request is offered to each group in turn, so a group must be quick to decline."""

    resources: frozenset[str] = frozenset()

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if any(map(scope["path"].__contains__, self.resources)):
            return super().matches(scope)
        return Match.NONE, {}


class Api:
    """A group of routes. A parameter whose type is a Struct is the JSON body; the result is sent as JSON.

    `roles` None admits anyone. A handler may return a Response, and then says so in its annotation.
    """

    def __init__(self, tag: str) -> None:
        self.router = _Router(tags=[tag])
        self.operations: list[Operation] = []
        self.get = functools.partial(self.route, "GET")
        self.post = functools.partial(self.route, "POST")
        self.put = functools.partial(self.route, "PUT")
        self.patch = functools.partial(self.route, "PATCH")
        self.delete = functools.partial(self.route, "DELETE")

    def route(
        self,
        method: str,
        path: str,
        *,
        action: str,
        roles: Collection[Role] | None = None,
        status: int = 200,
        openapi: dict[str, Any] | None = None,
        turns: Turns | None = None,
    ) -> Callable[[F], F]:
        """The requests of routes with the same `turns` are worked on one after another."""

        def declare(handler: F) -> F:
            allowed = None if roles is None else tuple(sorted(roles))
            endpoint, body, answer = _endpoint(handler, status, turns)
            self.operations.append(Operation(method, path, action, allowed, status, body, answer))
            self.router.resources |= {"/".join(path.partition("{")[0].split("/")[:3])}
            self.router.add_api_route(
                path,
                endpoint,
                methods=[method],
                status_code=status,
                response_model=None,
                response_class=Response,
                operation_id=handler.__name__,
                dependencies=[Depends(_guard(action, allowed))],
                openapi_extra=openapi,
            )
            return handler

        return declare


def json_response(content: object, status: int = 200, media_type: str = "application/json") -> Response:
    return Response(msgspec.json.encode(content), status, media_type=media_type)


def _guard(action: str, roles: tuple[Role, ...] | None) -> Callable[[Request], Any]:
    async def guard(request: Request) -> None:
        request.state.action = action
        if request.state.refusal is not None:
            raise request.state.refusal
        principal: Principal = request.state.principal
        if roles is not None and principal is ANONYMOUS:
            raise UnauthenticatedError("Send a bearer token in the Authorization header.")
        if roles is not None and not principal.has(*roles):
            raise ForbiddenError(f"This needs one of the roles: {', '.join(roles)}.")
        if "\x00" in request.scope["path"] or b"%00" in request.scope["query_string"]:
            raise InvalidRequestError("The address holds a NUL character.")

    return guard


def _is_struct(hint: object) -> bool:
    return isinstance(hint, type) and issubclass(hint, msgspec.Struct)


def _endpoint(
    handler: Callable[..., Any], status: int, turns: Turns | None
) -> tuple[Callable[..., Any], Any, Any]:
    hints = get_type_hints(handler, include_extras=True)
    body, parameters = None, []
    for parameter in inspect.signature(handler).parameters.values():
        hint = hints[parameter.name]
        if _is_struct(hint):
            body, hint = hint, Annotated[hint, Depends(json_body(hint))]
        parameters.append(parameter.replace(annotation=hint))

    def respond(result: object) -> Response:
        if isinstance(result, Response):
            return result
        return Response(status_code=status) if result is None else json_response(result, status)

    def endpoint(**arguments: Any) -> Response:
        return respond(handler(**arguments))

    async def async_endpoint(**arguments: Any) -> Response:
        if turns:
            return await turns.run(functools.partial(endpoint, **arguments))
        return respond(await handler(**arguments))

    chosen: Any = async_endpoint if turns or inspect.iscoroutinefunction(handler) else endpoint
    chosen.__name__, chosen.__doc__ = handler.__name__, handler.__doc__
    chosen.__signature__ = inspect.Signature(parameters)
    return chosen, body, hints.get("return")
