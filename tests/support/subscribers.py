"""An undertaking's view of the notify service, over HTTP."""

from tests.support.system import bearer, eventually

DATASET = "CZ-9901"


class Subscriber:
    def __init__(self, system, client, org, role="railway-undertaking"):
        self.org, self._client, self.headers = org, client, bearer(system, role, org=org)

    def request(self, method, path, status=200, **options):
        answer = self._client.request(method, f"/v1/{path}", headers=self.headers, **options)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def get(self, path, status=200, **params):
        return self.request("GET", path, status, params=params)

    def subscribe(self, status=201, **fields):
        return self.request("POST", "subscriptions", status, json=fields)

    def refusal(self, **fields):
        return self.subscribe(422, **fields)["detail"]

    def inbox(self, **params):
        return self.get("notifications", **params)["items"]

    def texts(self):
        """What each notification says, the oldest first."""
        return [[change["text"] for change in one["changes"]] for one in reversed(self.inbox())]

    def acknowledge(self, notification, status=200, **params):
        return self.request("POST", f"notifications/{notification['id']}/acknowledge", status, params=params)

    def deliveries(self, notification):
        return self.get(f"notifications/{notification['id']}/deliveries")["items"]


def deliver(service):
    """Runs the delivery workers until they have sent all that is due."""
    eventually(lambda: not any(one.step() or not one.idle for one in service.dispatchers))
