"""What a time-stamp server is sent, and what is made of its answer."""

import asyncio
import base64
import hashlib
import random
from urllib.parse import quote

import pytest

import faulty_servers as faulty
from authority import Authority, Reply, serving, time_stamp_reply
from compliance import SigningError
from compliance.signing.stamp_checks import NoStampError, checked_stamp
from compliance.signing.stamping import stamper

DIGEST = hashlib.sha256(b"a signature").digest()
PASSWORD = "s3cr3t/p@ss:word"
BASIC = "Basic " + base64.b64encode(f"ana:{PASSWORD}".encode()).decode()
HEAD = b"HTTP/1.1 200 OK\r\nContent-Type: application/timestamp-reply\r\n"


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("authority"))


@pytest.fixture(scope="module")
def pair(authority):
    return authority.issue_stamper()


@pytest.fixture
def login(monkeypatch):
    monkeypatch.setenv("COMPLIANCE_TIMESTAMP_USER", "ana")
    monkeypatch.setenv("COMPLIANCE_TIMESTAMP_PASSWORD", PASSWORD)


def stamp(url):
    with stamper(url) as asking:
        token = asyncio.run(asking.async_timestamp(DIGEST, "sha256"))
    return token["content"]["encap_content_info"]["content"].parsed["message_imprint"]["hashed_message"].native


def refusal(url):
    with pytest.raises(SigningError, match="Nothing was signed") as refused:
        stamp(url)
    return str(refused.value)


FAULTS = {
    "bad alg; Out of credit": lambda query, pair: faulty.rejection("Out of credit\x1b[2J"),
    "with no reason": lambda query, pair: faulty.rejection(failures=()),
    "cannot be read": lambda query, pair: Reply(b"garbage"),
    "be read as": lambda query, pair: Reply(b""),
    "read as a": lambda query, pair: Reply(time_stamp_reply(query, pair)[:300]),
    "as a time stamp": faulty.granted_without_a_stamp,
    "HTTP status 500": lambda query, pair: Reply(b"", status=500),
    "HTTP status 302": lambda query, pair: Reply(b"", status=302),
    "COMPLIANCE_TIMESTAMP_USER": lambda query, pair: Reply(b"", status=401),
    "a web page": lambda query, pair: Reply(b"<p>Log in</p>", "text/html; charset=utf-8"),
    "another content type": lambda query, pair: Reply(time_stamp_reply(query, pair), "text/plain"),
    "again and again": lambda query, pair: Reply(b"", status=307, headers=[("Location", "/")]),
    "another hash": lambda query, pair: Reply(time_stamp_reply(query, pair, digest=bytes(32))),
    "over another hash": faulty.by_another_algorithm,
    "nonce": lambda query, pair: faulty.asked_otherwise(query, pair, nonce=7),
    "another request": lambda query, pair: faulty.asked_otherwise(query, pair, nonce=None),
    "is broken": faulty.with_a_broken_signature,
    "signature on its stamp": faulty.with_a_changed_time,
    "lacks the server's certificate": faulty.without_certificates,
}


@pytest.mark.parametrize("said", FAULTS)
def test_a_faulty_answer_is_a_message(pair, said):
    with serving(lambda request: FAULTS[said](request.body, pair)) as server:
        message = refusal(server.url)
    assert said in message and message.isprintable()


@pytest.mark.parametrize(
    ("start", "then", "said"),
    [
        (b"", b"", "did not answer"),
        (HEAD + b"\r\n", b"0", "did not answer"),
        (HEAD + b"\r\n", bytes(500_000), "far too long"),
        (HEAD + b"Content-Length: 900\r\n\r\n0", None, "broke off"),
        (b"220 Mail service ready\r\n", None, "not HTTP"),
    ],
)
def test_silence_and_endless_or_broken_answers(monkeypatch, start, then, said):
    if said == "did not answer":
        monkeypatch.setattr("compliance.signing.stamping._WAIT_S", 0.1)
    with faulty.raw_server(start, then) as url:
        assert said in refusal(url)


def test_a_server_that_is_gone_or_speaks_no_tls():
    with faulty.raw_server(b"HTTP/1.1 400 Bad request\r\n\r\n", b"") as url:
        assert "no secure connection" in refusal(url.replace("http", "https"))
    assert "cannot be reached" in refusal(url)


@pytest.mark.parametrize("url", ["ftp://ana:s3cr3t@HOST", "ana:s3cr3t@HOST", "http://ana:s3cr3t#1@HOST", "http://"])
def test_a_bad_address_is_not_asked(url):
    with serving(lambda request: Reply(b"")) as server:
        message = refusal(url.replace("HOST", server.url.removeprefix("http://")))
    assert "address" in message and "s3cr3t" not in message and not server.requests


@pytest.mark.parametrize("kind", ["application/timestamp-response", "Application/Timestamp-Reply; charset=binary"])
def test_sound_answers_in_other_forms(pair, kind):
    def granted_with_modifications(request):
        reply = time_stamp_reply(request.body, pair, hashed_with="sha512")
        return Reply(reply.replace(b"\x30\x03\x02\x01\x00", b"\x30\x03\x02\x01\x01", 1), kind)

    with serving(granted_with_modifications) as server:
        assert stamp(server.url) == DIGEST
    assert "Authorization" not in server.requests[0].headers


def test_damage_anywhere_is_refused_or_leaves_what_was_stamped(pair):
    with stamper("http://127.0.0.1") as asking:
        _nonce, request = asking.request_cms(DIGEST, "sha256")
    sound = time_stamp_reply(request.dump(), pair)
    stated = checked_stamp(sound, request)["content"]["encap_content_info"].dump()
    chance = random.Random(1)
    for _ in range(100):
        damaged = bytearray(sound)
        damaged[chance.randrange(len(sound))] ^= 1 << chance.randrange(8)
        try:
            assert checked_stamp(bytes(damaged), request)["content"]["encap_content_info"].dump() == stated
        except NoStampError:
            continue


def test_the_login_comes_from_the_environment(authority, login, monkeypatch):
    monkeypatch.setenv("COMPLIANCE_TIMESTAMP_QUERY", "key=a%2Bb")
    with authority.stamping() as server:
        assert stamp(f"{server.url}/tsa?policy=2.999.1") == DIGEST
        monkeypatch.delenv("COMPLIANCE_TIMESTAMP_USER")
        assert "Set both" in refusal(server.url)
    assert [(each.path, each.headers["Authorization"]) for each in server.requests] == [
        ("/tsa?policy=2.999.1&key=a%2Bb", BASIC)
    ]


@pytest.mark.parametrize(
    ("written", "sent"),
    [("ion:a%2Fb%40c", b"ion:a/b@c"), ("ion@gas.example:a@b", b"ion@gas.example:a@b"), ("ion:\xe4", b"ion:\xe4")],
)
def test_a_login_in_the_address_still_works_and_comes_first(authority, login, written, sent):
    with authority.stamping() as server:
        assert stamp(server.url.replace("//", f"//{written}@")) == DIGEST
    assert server.requests[0].headers["Authorization"] == "Basic " + base64.b64encode(sent).decode()


@pytest.mark.parametrize("in_the_address", [False, True])
def test_the_login_does_not_follow_a_redirect_to_another_server(authority, login, in_the_address):
    def redirect(request):
        target = "/moved?token=t0ken" if request.path.startswith("/?") else other.url + request.path
        return Reply(b"", status=307, headers=[("Location", target)])

    with authority.stamping() as other, serving(redirect) as named:
        url = named.url.replace("//", f"//ana:{quote(PASSWORD, safe='')}@") if in_the_address else named.url
        assert stamp(f"{url}/?token=t0ken") == DIGEST
    assert [each.headers["Authorization"] for each in named.requests] == [BASIC, BASIC]
    assert [(each.path, each.headers["Authorization"]) for each in other.requests] == [("/moved", None)]


def test_a_server_that_repeats_the_login_is_not_quoted(login):
    def repeating(request):
        return faulty.rejection(f"{PASSWORD} is wrong", request.path, request.headers["Authorization"])

    with serving(repeating) as server:
        message = refusal(f"{server.url}/?apikey=k3y%2Fk3y")
    assert "is wrong" in message and not any(each in message for each in ("s3cr3t", "k3y", BASIC[6:]))
    with serving(lambda request: Reply(b"", status=401)) as server:
        assert "refused the login" in refusal(server.url)


def test_a_wrong_stamp_after_a_sound_trial_records_nothing(prepared, keys, pair):
    def wrong_the_second_time(request):
        return Reply(time_stamp_reply(request.body, pair, digest=bytes(32) if len(server.requests) > 1 else None))

    before = {path: path.read_bytes() for path in prepared.report_file("").iterdir()}
    with serving(wrong_the_second_time) as server, pytest.raises(SigningError, match="another hash"):
        prepared.sign("approver", keys.key("approver"), timestamp_url=server.url)
    assert prepared.runs()["status"].item() == "prepared"
    assert before == {path: path.read_bytes() for path in prepared.report_file("").iterdir()}
