"""The script that Streamlit runs for every interaction."""

from rinf_ui.shell import show

show()
