"""How `--help` looks: the commands by who uses them, and a place to start."""

from copy import copy
from typing import Any

START = (
    "A railway Register of Infrastructure under Regulation (EU) 2019/777.\n\n"
    "New here? `rinf demo` opens a map with example data. With your own files, begin with "
    "`rinf import FILE`, then `rinf route FROM TO`. `rinf COMMAND --help` explains a command."
)

_NO_REAL_BOUND = 10**9
_COMMANDS_BY_USER = {
    "To start": "demo import route search show serve",
    "For railway undertakings": "vehicle route-table reach certificate route-book question evidence"
    " subscriptions notifications",
    "For timetable planners": "timetable path running-time simulate",
    "For infrastructure managers": "validate change push template findings gaps statement impact restriction"
    " lineside geometry layout etcs document claims acknowledgements",
    "For analysts and auditors": "parameters stats monitoring export history diff revisions events original"
    " audit",
    "For operators": "users machine-accounts token organisations kafka ui backup restore rebuild",
    "For developers": "openapi asyncapi",
}
# In the order in which they are shown.
HEADINGS = {name: heading for heading, names in _COMMANDS_BY_USER.items() for name in names.split()}


def show_flags_without_a_type(command: Any) -> None:
    """Typer writes `<bool>` after a flag, as if it took a value. This covers the subcommands too."""
    format_help = command.format_help

    def with_plain_flags(ctx: Any, formatter: Any) -> None:
        for parameter in command.get_params(ctx):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
            # A bound that only guards the database tells nobody anything, and crowds out the options' names.
            if (getattr(parameter.type, "max", None) or 0) >= _NO_REAL_BOUND:
                parameter.type = copy(parameter.type)
                parameter.type.max = None
        format_help(ctx, formatter)

    command.format_help = with_plain_flags
    for subcommand in getattr(command, "commands", {}).values():
        show_flags_without_a_type(subcommand)
