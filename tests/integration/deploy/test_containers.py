"""The container files are validated offline. Nothing here runs a container."""

import json
import re
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest
import yaml

from deploy.native.tools import DEPLOY, IMAGES
from rinf_cli.main import run
from rinf_cli.wiring import SERVICES
from rinf_runtime.settings import Settings

ROOT = DEPLOY.parent
SECRET = re.compile("PASSWORD|SECRET")


def tool(name, *arguments, **options):
    command = [Path(sysconfig.get_path("scripts"), name), *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **options)


def faults(manifests):
    """kubernetes-validate exits with 0 on a kind that it does not know, so its warnings count too."""
    done = tool("kubernetes-validate", "--strict", "--quiet", "-", input=manifests)
    return done.stdout + done.stderr or done.returncode


def new_secrets():
    lines = subprocess.check_output([ROOT / "scripts" / "secrets"], text=True).splitlines()
    return dict(line.split("=") for line in lines)


def compose_with(secrets):
    return tool("docker-compose", "--env-file", "/dev/null", "config", "--format", "json", env=secrets)


@pytest.fixture(scope="module")
def secrets():
    return new_secrets()


@pytest.fixture(scope="module")
def compose(secrets):
    done = compose_with(secrets)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)["services"]


@pytest.fixture(scope="module")
def manifests():
    done = tool("kubectl", "kustomize", DEPLOY / "k8s")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(scope="module")
def resources(manifests):
    return {(one["kind"], one["metadata"]["name"]): one for one in yaml.safe_load_all(manifests)}


@pytest.fixture(scope="module")
def pods(resources):
    return {
        name: one["spec"]["template"]
        for (_, name), one in resources.items()
        if "template" in one.get("spec", {})
    }


@pytest.fixture(scope="module")
def containers(pods):
    return {name: pod["spec"]["containers"][0] for name, pod in pods.items()}


def test_compose_and_kubernetes_run_the_same_parts(compose, containers):
    parts = {*SERVICES, "ui", "gateway", "kafka", "kafka-accounts", "postgres", "keycloak"}
    assert set(compose) == set(containers) - {"kafka-admin"} == parts
    for name in SERVICES:
        assert compose[name]["command"] == containers[name]["args"]
        assert compose[name]["command"][:3] == ["serve", "--service", name]


def test_the_containers_have_the_versions_that_the_tests_run(compose, containers):
    for name, image in IMAGES.items():
        assert compose[name]["image"] == containers[name]["image"] == image


def test_every_container_calls_a_command_and_options_that_exist(compose):
    default = json.loads(re.search(r"^CMD (.*)", (ROOT / "Dockerfile").read_text(), re.M)[1])
    calls = [default, *(service["command"] for service in compose.values() if "build" in service)]
    assert [shlex.join(call) for call in calls if run([*call, "--help"])] == []
    assert run([*default, "--no-such-option", "--help"]) == 2


def test_compose_publishes_on_loopback_only_and_mounts_files_that_exist(compose):
    assert {port["host_ip"] for one in compose.values() for port in one.get("ports", ())} == {"127.0.0.1"}
    mounts = [
        mount for one in compose.values() for mount in one.get("volumes", ()) if mount["type"] == "bind"
    ]
    assert mounts
    assert [mount["source"] for mount in mounts if not Path(mount["source"]).is_file()] == []


def test_compose_does_not_start_without_any_one_of_its_secrets(secrets):
    for missing in secrets:
        done = compose_with({name: value for name, value in secrets.items() if name != missing})
        assert done.returncode
        assert missing in done.stderr


def test_no_secret_has_a_default(secrets, compose, resources, containers):
    assert set(secrets.values()).isdisjoint(new_secrets().values())
    for service in compose.values():
        given = {value for name, value in service.get("environment", {}).items() if SECRET.search(name)}
        assert given <= set(secrets.values())
    variables = [one for c in containers.values() for one in c.get("env", ()) if SECRET.search(one["name"])]
    assert {one["valueFrom"]["secretKeyRef"]["key"] for one in variables} == set(secrets)
    assert "Secret" not in {kind for kind, _ in resources}
    realm = json.loads((DEPLOY / "keycloak" / "rinf-realm.json").read_text())
    assert {client.get("secret") for client in realm["clients"]} == {None, "${RINF_OIDC_ADMIN_SECRET}"}
    assert not any("credentials" in user for user in realm["users"])


def test_the_manifests_are_valid_without_a_warning(manifests):
    assert not faults(manifests)


@pytest.mark.parametrize(("right", "wrong"), [("kind: Ingress", "kind: Ingres"), ("replicas:", "replica:")])
def test_an_unknown_kind_or_field_would_be_noticed(manifests, right, wrong):
    assert faults(manifests.replace(right, wrong))


def test_every_pod_is_confined_sized_and_probed(pods, containers):
    for name, container in containers.items():
        assert pods[name]["spec"]["securityContext"]["runAsNonRoot"]
        assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}
        assert {"cpu", "memory"} <= set(container["resources"]["requests"])
        assert "memory" in container["resources"]["limits"]
        assert name in ("kafka-accounts", "kafka-admin") or {"livenessProbe", "readinessProbe"} <= set(
            container
        )


def test_every_config_map_and_key_that_a_pod_names_exists(resources, pods, containers):
    for name, container in containers.items():
        for variable in container.get("env", ()):
            if reference := variable.get("valueFrom", {}).get("configMapKeyRef"):
                assert reference["key"] in resources["ConfigMap", reference["name"]]["data"]
        for volume in pods[name]["spec"].get("volumes", ()):
            assert "configMap" not in volume or ("ConfigMap", volume["configMap"]["name"]) in resources


@pytest.mark.parametrize(
    ("target", "callers"),
    [
        ("postgres", {*SERVICES, "keycloak"}),
        ("kafka", {*SERVICES, "kafka", "kafka-accounts", "kafka-admin"}),
        ("keycloak", {*SERVICES, "ui"}),
        ("gateway", {"ui"}),
        *((name, {"gateway"}) for name in SERVICES),
    ],
)
def test_the_network_policies_admit_only_the_pods_that_need_it(resources, pods, target, callers):
    def chosen(selector):
        wanted = selector.get("matchLabels", {}).items()
        return {name for name, pod in pods.items() if wanted <= pod["metadata"]["labels"].items()}

    policies = [one["spec"] for (kind, _), one in resources.items() if kind == "NetworkPolicy"]
    rules = [
        rule for spec in policies if target in chosen(spec["podSelector"]) for rule in spec.get("ingress", ())
    ]
    sources = [source["podSelector"] for rule in rules for source in rule["from"] if "podSelector" in source]
    assert set().union(*map(chosen, sources)) == callers


def test_the_ingress_lets_through_the_largest_upload_that_the_register_takes(resources):
    notes = resources["Ingress", "rinf"]["metadata"]["annotations"]
    assert (
        int(notes["nginx.ingress.kubernetes.io/proxy-body-size"].removesuffix("m")) > Settings().max_upload_mb
    )


def test_the_manuals_first_steps_on_kubernetes_name_pods_that_hold_what_they_need(resources, containers):
    manual = (ROOT / "docs/operators/deployment.md").read_text()
    steps = re.findall(r"^kubectl -n rinf exec (?:-it )?deploy/(\S+) -- rinf (.*)", manual, re.M)
    needs = {"users create": "RINF_OIDC_ADMIN_SECRET", "kafka add-manager": "RINF_KAFKA_ADMIN_PASSWORD"}
    assert {" ".join(call.split()[:2]) for _, call in steps} == set(needs)
    for name, call in steps:
        assert ("Deployment", name) in resources
        assert needs[" ".join(call.split()[:2])] in {one["name"] for one in containers[name]["env"]}
        assert run([*shlex.split(call), "--help"]) == 0


def test_the_image_runs_as_no_root_and_copies_only_what_exists_and_is_let_in():
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"^USER (.*)", dockerfile, re.M) == ["10001:10001"]
    copied = {
        name for line in re.findall(r"^COPY (?!--)(.*)", dockerfile, re.M) for name in line.split()[:-1]
    }
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert [name for name in copied if not (ROOT / name).exists()] == []
