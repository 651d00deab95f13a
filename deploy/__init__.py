"""How the distributed form is run. Not part of the installed package."""
