"""The route service's tables."""

from rinf_runtime.context import service_metadata
from rinf_runtime.schema import Schema

metadata = service_metadata()

SCHEMA = Schema("route", metadata)
