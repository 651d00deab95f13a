"""Write the OpenAPI document of the HTTP API."""

import json
import tempfile

from rinf_cli.options import Output, command_app
from rinf_cli.output import write_output
from rinf_cli.wiring import System
from rinf_runtime.settings import Settings

app = command_app()


@app.command()
def openapi(output: Output = None) -> None:
    with tempfile.TemporaryDirectory() as folder, System(Settings(data=folder)) as system:
        document = system.app().openapi()
    write_output(output, json.dumps(document, indent=1, ensure_ascii=False).encode() + b"\n")
