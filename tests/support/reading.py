"""Reading values back from the registry."""

from datetime import date


def parts_of(view):
    yield view
    for part in view.parts:
        yield from parts_of(part)


def written(system, element, xml_id, on=None, as_of=None):
    """Each value of a parameter in an element, as written; `N` or `NYA` where it has none."""
    view = system.registry.queries.show(element, on and date.fromisoformat(on), as_of)
    return [
        value.value if value.applicable == "Y" else value.applicable
        for declaration in view.declarations
        for part in parts_of(declaration.content)
        for parameter in part.parameters
        if parameter.id == xml_id
        for value in parameter.values
    ]


def speeds(system, element, on=None, as_of=None):
    return written(system, element, "IPP_MaxSpeed", on, as_of)
