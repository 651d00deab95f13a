"""Reads Turtle in the ontology of the European Union Agency for Railways."""
