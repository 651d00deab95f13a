"""The API's codes that pages show through `words.label`, listed so that each gets a translation."""

STATES = (
    "Accepted", "Added", "Allocated", "Answered", "Cancelled", "Changed", "Closed", "Current", "Declined",
    "Delivered", "Disabled", "Done", "Drafted", "Enabled", "Ended", "Error", "Expired", "Failed", "In force",
    "Info", "No longer current", "Open", "Pending", "Planned", "Refused", "Rejected", "Removed", "Submitted",
    "Validated", "Warning", "Withdrawn", "Acknowledged", "Created", "Lapsed", "Replaced", "Unused", "Waiting",
)  # fmt: skip
ACTIVITIES = ("Pass", "Stop", "Stabling")
ROLES = ("Admin", "Auditor", "Infrastructure manager", "National entity", "Railway undertaking")
