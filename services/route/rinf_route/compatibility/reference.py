"""Renews the rules: `python -m rinf_route.compatibility.reference docs/undertakings/compatibility.md`."""

import sys
from pathlib import Path

from rinf_route.compatibility.applied_rule import numbers
from rinf_route.compatibility.checker import RULES
from rinf_route.compatibility.coverage import NOT_CHECKED

_BEGIN, _END = "<!-- generated from the rules -->\n", "<!-- end of the generated table -->\n"


def rule_table() -> str:
    rows = [("Rule", "Parameters", "Checked for", "How", "Left to other procedures"), ("---",) * 5]
    for rule in RULES:
        read = dict.fromkeys(number for place in rule.places for number in numbers(rule, place))
        rows.append((rule.title, ", ".join(read), rule.scope.value, rule.summary, rule.leaves))
    unchecked = "".join(f"- {item.title}. {item.reason}\n" for item in NOT_CHECKED)
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"{table}\nNo rule checks the following, and every answer says so:\n\n{unchecked}"


def with_table(page: str) -> str:
    return f"{page.partition(_BEGIN)[0]}{_BEGIN}\n{rule_table()}\n{_END}{page.partition(_END)[2]}"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_table(path.read_text(encoding="utf-8")), encoding="utf-8")
