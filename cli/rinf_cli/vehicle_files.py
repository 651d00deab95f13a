"""The `--vehicle FILE` of any command."""

from pathlib import Path

from rinf_cli.output import warn
from rinf_contracts.vehicles import Vehicle
from rinf_route.vehicles.files import load_reading


def vehicle_from(path: Path) -> Vehicle:
    """With a warning where the file held more than the check will know."""
    reading = load_reading(path)
    if reading.unmapped or reading.assumed:
        warn(
            f"Warning: of {path.name}, {len(reading.unmapped)} values are not checked and "
            f"{len(reading.assumed)} were interpreted. `rinf vehicle read` lists them."
        )
    return reading.vehicle
