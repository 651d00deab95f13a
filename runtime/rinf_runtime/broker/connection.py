"""The settings of a Kafka client, and its failures in a user's words."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import msgspec
from kafka.errors import KafkaError

from rinf_contracts.errors import UnavailableError

PATIENCE_MS = 10_000


class KafkaSettings(msgspec.Struct, frozen=True):
    """Each field is the setting RINF_<FIELD>."""

    kafka_servers: str
    kafka_username: str | None = None
    kafka_password: str | None = None
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] | None = None
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    kafka_ca_file: str | None = None
    topic_prefix: str = "rinf"

    def client_options(self) -> dict[str, Any]:
        """Arguments for any of kafka-python's clients. A password travels over TLS unless told otherwise."""
        default_protocol = "SASL_SSL" if self.kafka_username else "PLAINTEXT"
        return {
            "bootstrap_servers": [server.strip() for server in self.kafka_servers.split(",")],
            "security_protocol": self.kafka_security_protocol or default_protocol,
            "sasl_mechanism": self.kafka_sasl_mechanism,
            "sasl_plain_username": self.kafka_username,
            "sasl_plain_password": self.kafka_password,
            "ssl_cafile": self.kafka_ca_file,
            "bootstrap_timeout_ms": PATIENCE_MS,
            "request_timeout_ms": PATIENCE_MS,
            "reconnect_backoff_max_ms": 1000,
        }


@contextmanager
def explained(settings: KafkaSettings) -> Iterator[None]:
    try:
        yield
    except (KafkaError, OSError) as error:
        raise UnavailableError(f"Kafka at {settings.kafka_servers} cannot be used: {error}") from error
