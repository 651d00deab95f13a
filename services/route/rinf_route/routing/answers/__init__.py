"""A plan as users get it: its points and sections, their sums, a report, and exports."""

from rinf_route.routing.answers.building import answer, summary_answer
from rinf_route.routing.answers.models import RouteAnswer

__all__ = ["RouteAnswer", "answer", "summary_answer"]
