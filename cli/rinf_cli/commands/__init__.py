"""One module a command, named like it. Each has a Typer `app`, and its docstring is its help."""
