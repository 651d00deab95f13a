"""Which Czech and Slovak names of parameters are the law's own words. All other names are model-made.

A name is credited only where the act has it under the same meaning. These names of the acts are not used:
- Czech `rozchod` (track gauge) for the loading gauge, `žlábek` (groove) for the flange, and `posunování`
  (shunting of wagons) for the shunting of a track circuit;
- Slovak `vytvorenie` (making) for a detector's generation, and 1.1.1.3.7.18, which has the driver as the one
  who requires;
- names that fill several lines or carry a footnote, and those that the law has changed since.
"""

import json
import re
from functools import cache
from pathlib import Path

ACTS = {
    "cs": ("Commission Implementing Decision 2014/880/EU", "decision-2014-880.cs.txt"),
    "sk": ("Commission Implementing Regulation (EU) 2019/777", "regulation-2019-777.sk.txt"),
}
MODEL_MADE = "Model-made name."


@cache
def credited():
    """By language and English name, the number under which the act has the name."""
    return json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def credit(code, english):
    number = credited().get(code, {}).get(english)
    return f"Name from {ACTS[code][0]}, Table 1, {number}." if number else MODEL_MADE


def squeezed(text):
    """The texts break words at the end of a line, without a hyphen."""
    return re.sub(r"\s+", "", text)
