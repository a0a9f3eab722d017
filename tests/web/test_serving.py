"""The command `serve`, the secret address, and what guards every request."""

import os
import signal
import socket
import ssl
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from threading import Event

import httpx2
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from starlette.responses import Response

from browsing import TOKEN, Visitor, hidden, words
from compliance.basics.errors import ComplianceError
from compliance.web import app as app_module
from compliance.web import listening
from compliance.web.access.secret_gate import SecretGate
from compliance.web.access.site import Site
from compliance.web.frame.bench import Bench
from compliance.web.frame.jobs import Job
from compliance.web.frame.page import get, post
from compliance.web.frame.people import EVERYONE
from compliance.web.listening import Listening
from compliance.web.server import guarded_application
from signing_in import LOOPBACK, Team, browser_of, hash_cheaply, sign_in


def fail(_):
    raise ValueError("a detail for the log")


def framed(_):
    return Response(headers={"Content-Security-Policy": "sandbox; frame-ancestors 'self'"})


def size_of_upload(visit):
    return Response(str(len(visit.uploads("file")[0].file.read())))


@pytest.fixture
def gate():
    return SecretGate(LOOPBACK)


@pytest.fixture
def app(tmp_path, gate, monkeypatch):
    more = (get("/fail", fail, EVERYONE), get("/framed", framed, EVERYONE), post("/take", size_of_upload, EVERYONE))
    monkeypatch.setattr(app_module, "PAGES", (*app_module.PAGES, *more))
    return guarded_application(Bench(tmp_path), gate)


@pytest.fixture
def browser(app, gate):
    browser = browser_of(app, raise_server_exceptions=False)
    browser.get(gate.address, follow_redirects=False)
    return browser


@pytest.fixture
def team(tmp_path, monkeypatch):
    hash_cheaply(monkeypatch)
    (tmp_path / "project").mkdir()
    return Team(tmp_path / "project", Listening(proxy="https://Gas.invalid/").site(8350))


@pytest.fixture(autouse=True)
def no_accounts_of_the_developer(tmp_path, monkeypatch):
    for variable in ("XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "settings"))


@pytest.fixture
def tls(tmp_path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=Made up")
    now = datetime.now(UTC)
    hosts = [x509.DNSName("*.gas.invalid"), x509.IPAddress(ip_address("127.0.0.1")), x509.DNSName("Gas.invalid")]
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    certificate = builder.add_extension(x509.SubjectAlternativeName(hosts), False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    (tmp_path / "tls.pem").write_bytes(certificate.public_bytes(pem))
    (tmp_path / "tls.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return {"certificate": tmp_path / "tls.pem", "key": tmp_path / "tls.key"}


@pytest.mark.slow
def test_the_server_prints_only_its_address_and_stops_at_a_signal(tmp_path, tls):
    options = ["--port", "0", "--no-browser", "--certificate", tls["certificate"], "--key", tls["key"]]
    command = [sys.executable, "-m", "compliance", "serve", tmp_path / "new", *options]
    trusting = ssl.create_default_context(cafile=tls["certificate"])
    trusting.verify_flags &= ~ssl.VERIFY_X509_STRICT
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
    ) as server:
        try:
            address = server.stdout.readline().strip()
            assert address.startswith("https://127.0.0.1:")
            with httpx2.Client(verify=trusting, follow_redirects=True, trust_env=False, timeout=60) as client:
                page = client.get(address)
        finally:
            server.send_signal(signal.SIGTERM)
        printed, logged = server.communicate()
    assert (page.url.path, page.url.query) == ("/start", b"")
    assert "Steps of the month" in page.text
    assert printed == ""
    assert address.partition("=")[2] not in logged
    assert server.returncode == 0 or sys.platform == "win32"


def test_a_port_in_use_is_an_error_unless_none_was_asked_for(cli, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        finished = cli("serve", tmp_path / "new", "--port", port, "--no-browser")
        monkeypatch.setattr(listening, "USUAL_PORT", port)
        with Listening().bind(any_port_will_do=True) as other:
            assert other.getsockname()[1] != port
    assert (finished.status, finished.out) == (1, "")
    assert f"Port {port} is already in use" in finished.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("options", "has_accounts", "told"),
    [
        ("--host 0.0.0.0", False, "--role ROLE`) and TLS"),
        ("--host ::", True, "needs TLS"),
        ("--host 192.0.2.1 --certificate a --key b", False, "needs accounts"),
        ("--host gas.invalid", True, "takes an IP address"),
        ("--behind-proxy https://gas.invalid", False, "needs accounts"),
        ("--behind-proxy http://gas.invalid", True, "such as https://"),
        ("--behind-proxy https://gas.invalid/gas", True, "with no path"),
        ("--host 0.0.0.0 --behind-proxy=", True, "such as https://"),
        ("--host 0.0.0.0 --behind-proxy https://gas.invalid", True, "--proxy-address"),
        ("--host 0.0.0.0 --certificate a", True, "go together"),
        ("--host 0.0.0.0 --certificate a --key b", True, "both in PEM"),
        ("--accounts nowhere", False, "holds no account"),
    ],
)
def test_what_others_could_reach_is_refused_before_anything_listens(
    team, cli, monkeypatch, options, has_accounts, told
):
    monkeypatch.setattr(Listening, "bind", lambda *_, **__: pytest.fail("it would listen"))
    accounts = ["--accounts", team.accounts.file] if has_accounts else []
    finished = cli("serve", team.bench.folder, *options.split(), *accounts)
    assert finished.status != 0
    assert finished.out == ""
    assert told in finished.err


def test_the_tls_key_may_not_be_in_the_project(cli, tmp_path, tls):
    finished = cli("serve", tmp_path, "--certificate", tls["certificate"], "--key", tls["key"], "--no-browser")
    assert "inside the project folder" in finished.err


def test_the_names_of_a_server_with_tls_are_its_certificates(tls):
    assert Listening(**tls).site(443) == Site("https", ("127.0.0.1", "gas.invalid"), 443)
    assert Listening(**tls, names=("a.gas.invalid",)).site(8443).address == "https://a.gas.invalid:8443/"
    with pytest.raises(ComplianceError, match="not a host's name"):
        Listening(**tls, names=("https://gas.invalid",)).check(has_accounts=True)


def test_the_secret_is_exchanged_for_a_cookie_in_each_browser(app, gate):
    secret = gate.address.partition("=")[2]
    cookies = set()
    for browser in (browser_of(app), browser_of(app)):
        answer = browser.get(gate.address, follow_redirects=False)
        assert answer.headers["location"] == "/"
        cookie = answer.headers["set-cookie"]
        assert cookie.startswith("workbench-session-8350=")
        assert "HttpOnly" in cookie and "SameSite" in cookie
        page = browser.get("/months/2026-11")
        assert page.status_code == 200
        assert secret not in cookie + page.text
        assert "set-cookie" not in browser.get(gate.address, follow_redirects=False).headers
        cookies.add(cookie)
    assert len(cookies) == 2


def test_the_address_that_starts_a_browser_works_once(app, gate):
    address = gate.address_for_a_browser()
    assert [browser_of(app).get(address, follow_redirects=False).status_code for _ in range(2)] == [303, 403]


@pytest.mark.parametrize("address", ["/", "/?token=", "/?token=greșit", "/nowhere", "/language", "/static/frame/none"])
def test_without_the_secret_there_is_only_advice_in_both_languages(app, tmp_path, address):
    answer = browser_of(app).get(address)
    assert answer.status_code == 403
    assert "Copy all of it" in words(answer)
    assert "Copiați-o în întregime" in words(answer)
    assert tmp_path.name not in answer.text


def test_every_kind_of_answer_has_the_headers_and_no_traceback(browser):
    answers = {
        200: browser.get("/static/frame/workbench.css"),
        303: browser.get("/", follow_redirects=False),
        400: browser.get("/static/frame/workbench.css", headers={"host": "other.invalid:8350"}),
        403: browser.post("/language", data={"form_token": "greșit"}),
        404: browser.get("/static/frame/%2e%2e/page.html"),
        405: browser.put("/months/no-month"),
        413: browser.post("/language", data={"back": "x" * 2_000_001}),
        414: browser.get("/runs/" + "9" * 5000),
        500: browser.get("/fail"),
    }
    for status, answer in answers.items():
        assert answer.status_code == status
        policy = answer.headers["content-security-policy"]
        assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert answer.headers["x-content-type-options"] == "nosniff"
        assert answer.headers["cache-control"] == ("no-cache" if status == 200 else "no-store")
        assert status < 400 or "<h1>" in answer.text
        assert "a detail for the log" not in answer.text


@pytest.mark.parametrize("address", ["/months/2٠26-11", "/months/2026-13", f"/runs/{2**70}/sign"])
def test_an_impossible_month_or_run_is_not_found(browser, address):
    assert browser.get(address).status_code == 404


def test_one_person_cannot_queue_work_without_end(tmp_path):
    visitor = Visitor(tmp_path, account="auditor1", roles=["auditor"])
    released = Event()
    for _ in range(5):
        visitor.bench.jobs.start(Job("Verifying the folder", "auditor1", "/", then=None), released.wait)
    refused = visitor.client.post("/audit/folder", data={"form_token": TOKEN})
    released.set()
    assert "much work in hand" in words(refused)


def test_a_handler_may_have_a_policy_of_its_own(browser):
    headers = browser.get("/framed").headers
    assert headers.get_list("content-security-policy") == ["sandbox; frame-ancestors 'self'"]
    assert headers["x-frame-options"] == "SAMEORIGIN"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"origin": "http://127.0.0.1:8350", "sec-fetch-site": "same-origin"}, 303),
        ({"origin": "http://127.0.0.1:8351"}, 403),
        ({"origin": "https://127.0.0.1:8350"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "same-site"}, 403),
        ({"host": "127.0.0.1:8351"}, 400),
        ({"host": "localhost.other.invalid:8350"}, 400),
        ({"host": "other.invalid", "x-forwarded-host": "127.0.0.1:8350"}, 400),
    ],
)
def test_a_form_comes_from_exactly_this_origin(browser, headers, status):
    token = hidden(browser.get("/nowhere"), "form_token")
    answer = browser.post("/language", data={"form_token": token}, headers=headers, follow_redirects=False)
    assert answer.status_code == status


def test_a_small_form_never_reaches_the_disk_and_a_bad_one_is_refused(browser, monkeypatch):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", lambda _: pytest.fail("it was written to the disk"))
    token = hidden(browser.get("/nowhere"), "form_token")
    assert browser.post("/take", data={"form_token": token}, files={"file": bytes(1_900_000)}).text == "1900000"
    without_a_length = iter([b"a=1&" * 600_000])
    kind = "application/x-www-form-urlencoded"
    assert browser.post("/take", content=without_a_length, headers={"content-type": kind}).status_code == 413
    broken = browser.post("/take", content=b"text", headers={"content-type": "multipart/form-data; boundary=b"})
    assert (broken.status_code, "could not be read" in words(broken)) == (400, True)


def test_a_refused_upload_is_read_to_its_end_so_that_the_answer_arrives(app):
    pieces = [bytes(100)] * 3

    def upload():
        while pieces:
            yield pieces.pop()

    assert browser_of(app).post("/take", content=upload()).status_code == 403
    assert pieces == []


def test_behind_a_proxy_cookies_are_secure_and_nobody_else_is_answered(team):
    browser = team.browser()
    answer = sign_in(browser, "auditor1", headers={"origin": "https://gas.invalid"}, follow_redirects=False)
    cookies = answer.headers.get_list("set-cookie")
    assert [cookie.startswith("__Host-") and "Secure" in cookie for cookie in cookies] == [True, True]
    assert "max-age" in answer.headers["strict-transport-security"]
    assert team.browser(peer="127.0.0.2", cookies=browser.cookies).get("/account").status_code == 403
    assert browser.get("/account", headers={"host": "127.0.0.1:8350"}).status_code == 400


def test_only_a_declared_proxy_is_believed_about_the_visitor(team):
    def fourth_try(team, forwarded):
        tries = [team.browser(headers={"x-forwarded-for": forwarded.format(n)}) for n in range(4)]
        team.gate.retries = type(team.gate.retries)(clock=lambda: 0)
        return [sign_in(browser, "auditor1", "wrong").status_code for browser in tries][-1]

    assert fourth_try(team, "192.0.2.{}") == 403
    assert fourth_try(team, "192.0.2.{}, 192.0.2.99") == 429
    assert fourth_try(Team(team.bench.folder), "192.0.2.{}") == 429
