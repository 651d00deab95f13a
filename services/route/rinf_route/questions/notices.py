"""What the two sides of a question are told. Nothing for a manager names the undertaking."""

from collections.abc import Sequence

from msgspec.structs import replace

from rinf_contracts.watches import Notice, Side
from rinf_route.questions.models import Question, QuestionView
from rinf_route.routing.answers.headline import counted

_MOST_LISTED = 20


def of_asking(sent: Sequence[QuestionView], message: str) -> list[Notice]:
    """One for each manager."""
    notices = []
    for manager in dict.fromkeys(view.manager for view in sent):
        own = [view for view in sent if view.manager == manager]
        first = own[0]
        what = first.name if len(own) == 1 else counted(len(own), "value")
        title = f"An undertaking {'disputes' if first.kind == 'dispute' else 'asks for'} {what}"
        text = _listed([f"{view.name} ({view.parameter}), {_extent(view)} [{view.id}]." for view in own])
        text += f"\nIts message: {message}" if message else ""
        notices.append(_notice(manager, "question", first.id, len(first.messages), title, text))
    return [replace(notice, side="manager") for notice in notices]


def of_step(question: Question, view: QuestionView) -> Notice:
    """For the side that did not take it."""
    last = question.messages[-1]
    by_manager = last.side == "manager"
    who = _capitalised(view.manager_name) if by_manager else "An undertaking"
    title = {
        "decline": f"{who} has declined the question {question.id} about {view.name}",
        "withdraw": f"{who} has withdrawn the question {question.id} about {view.name}",
    }.get(last.step, f"{who} has replied to the question {question.id} about {view.name}")
    told = question.org if by_manager else question.manager
    side: Side = "undertaking" if by_manager else "manager"
    return replace(
        _notice(told, "question", question.id, len(question.messages), title, last.text), side=side
    )


def of_answers(org: str, moved: Sequence[QuestionView], revision: int) -> Notice:
    answered = sum(view.state == "answered" for view in moved)
    title = f"{answered} of your questions {'is' if answered == 1 else 'are'} answered"
    lines = [
        f"{view.name}, {view.manager_name}: "
        + (f"{view.state}, {'; '.join(view.values)}." if not view.open_count else f"open {_extent(view)}.")
        for view in moved
    ]
    title = title if answered else "The register has changed where you have questions"
    return _notice(org, "question", moved[0].id, f"revision-{revision}", title, _listed(lines))


def of_verdict(org: str, route_id: str, revision: int, title: str, text: str) -> Notice:
    return _notice(org, "verdict-settled", route_id[:16], f"revision-{revision}", title, text)


def _extent(view: QuestionView) -> str:
    if view.open_km:
        return f"on {view.open_km:,.1f} km"
    return f"at {view.open_count} {'place' if view.open_count == 1 else 'places'}"


def _listed(lines: Sequence[str]) -> str:
    more = [f"And {len(lines) - _MOST_LISTED} more."] if len(lines) > _MOST_LISTED else []
    return "\n".join([*lines[:_MOST_LISTED], *more])


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _notice(org: str, kind: str, subject: str, occasion: object, title: str, text: str) -> Notice:
    return Notice(id=f"{subject}:{occasion}", org=org, kind=kind, subject=subject, title=title, text=text)
