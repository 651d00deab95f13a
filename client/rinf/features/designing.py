"""The methods for an ETCS level 2 design."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from rinf.features.submitting import SendingMethods
from rinf.inputs import AsOf, Day, FilePath, Names, day_of, moment_of, names_of, opened
from rinf.types import DesignReport, Receipt
from rinf_ingest.overlays.service import Submitted
from rinf_route.etcs.models import DesignDraft


class DesignOptions(TypedDict, total=False):
    """As the options of `rinf etcs check`."""

    dataset: str
    on: Day
    as_of: AsOf
    # A file of lineside items, or their fields.
    draft: FilePath | Iterable[Mapping[str, Any]]
    without: Names
    draft_only: bool
    settings: Mapping[str, Any]


class DesignMethods(SendingMethods):
    def check_etcs(self, line: str | None = None, **options: Unpack[DesignOptions]) -> DesignReport:
        """Where the published design, or a draft, breaks the conditions. It is no safety approval."""
        return self._transport.ask(DesignReport, "POST", "etcs/check", body=self._design(line, options))

    def etcs_report(
        self, line: str | None = None, *, language: str = "en", **options: Unpack[DesignOptions]
    ) -> bytes:
        """The same as a PDF, with line diagrams."""
        body = self._design(line, options)
        return self._transport.request("POST", "etcs/check/pdf", {"language": language}, body).content

    def balise_list(
        self,
        line: str | None = None,
        *,
        format: Literal["xlsx", "csv"] = "xlsx",
        **options: Unpack[DesignOptions],
    ) -> bytes:
        """The balise groups as a spreadsheet, which `import_lineside` takes back."""
        return self._transport.request(
            "POST", "etcs/balises", {"format": format}, self._design(line, options)
        ).content

    def import_lineside(self, path: FilePath, *, dataset: str | None = None) -> Receipt:
        """Publish the lineside items of a JSON, YAML, CSV or xlsx file."""
        with opened(path) as file:
            files = [("file", (Path(path).name, file))]
            sent = self._transport.ask(Submitted, "POST", "lineside/files", {"dataset": dataset}, files=files)
        return self._decided(sent.submission)

    def _design(self, line: str | None, options: DesignOptions) -> dict[str, Any]:
        draft = options.get("draft", ())
        if isinstance(draft, str) or not isinstance(draft, Iterable):
            with opened(draft) as file:
                files, query = [("file", (Path(draft).name, file))], {"dataset": options.get("dataset")}
                items: list[Any] = self._transport.ask(
                    DesignDraft, "POST", "etcs/draft", query, files=files
                ).items
        else:
            items = [dict(item) for item in draft]
        when = {"on": day_of(options.get("on")), "as_of": moment_of(options.get("as_of"))}
        return {**options, **when, "line": line, "draft": items, "without": names_of(options.get("without"))}
