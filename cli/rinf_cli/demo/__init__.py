"""An illustrative network around real towns, with invented managers and equipment."""

NOTE = (
    "Illustrative data. The towns are real; the managers (codes 99xx), the lines, their equipment and the "
    "vehicles are invented. Never use it to run a train."
)
