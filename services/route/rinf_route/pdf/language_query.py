"""The query parameter `language`. A wrong one is refused before the route does anything."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request

from rinf_domain.languages.current import ENGLISH, LANGUAGES, checked_language, preferred_language


def _query(description: str) -> Any:
    return Query(description=description, json_schema_extra={"enum": [*LANGUAGES]})


async def _of_paper(
    language: Annotated[str, _query("Of the PDF. JSON and XML are always English.")] = ENGLISH,
) -> str:
    return checked_language(language)


async def _of_page(
    request: Request,
    language: Annotated[str | None, _query("Of the web page. Default: by `Accept-Language`.")] = None,
) -> str:
    if language is None:
        return preferred_language(request.headers.get("accept-language"))
    return checked_language(language)


PaperLanguage = Annotated[str, Depends(_of_paper)]
PageLanguage = Annotated[str, Depends(_of_page)]
