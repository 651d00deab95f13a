"""The roles as a page names them. Pass a name to `tr`."""

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import marked

ROLE_NAMES = {
    Role.UNDERTAKING: marked("Railway undertaking"),
    Role.MANAGER: marked("Infrastructure manager"),
    Role.NATIONAL_ENTITY: marked("National entity"),
    Role.AUDITOR: marked("Auditor"),
    Role.ADMIN: marked("Administrator"),
}
