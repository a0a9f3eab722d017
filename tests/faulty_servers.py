"""The ways in which a time-stamp server fails, each as what it answers to a request. All listen on loopback."""

import socket
import threading
from contextlib import contextmanager, suppress

from asn1crypto import core, tsp

from authority import Reply, time_stamp_reply


def rejection(*texts, failures=("bad_alg",)):
    status = tsp.PKIStatusInfo({"status": "rejection", "status_string": list(texts), "fail_info": set(failures)})
    return Reply(core.Sequence(contents=status.dump()).dump())


def asked_otherwise(query, pair, **changes):
    """A sound stamp for a request that was not made."""
    request = tsp.TimeStampReq(tsp.TimeStampReq.load(query).native | changes)
    return Reply(time_stamp_reply(request.dump(), pair))


def by_another_algorithm(query, pair):
    imprint = tsp.TimeStampReq.load(query).native["message_imprint"]
    return asked_otherwise(query, pair, message_imprint=imprint | {"hash_algorithm": {"algorithm": "sha3_256"}})


def with_a_broken_signature(query, pair):
    reply = time_stamp_reply(query, pair)
    return Reply(reply[:-1] + bytes([reply[-1] ^ 1]))


def with_a_changed_time(query, pair):
    reply = time_stamp_reply(query, pair)
    stated = tsp.TimeStampResp.load(reply)["time_stamp_token"]["content"]["encap_content_info"]["content"].parsed
    time = stated["gen_time"].contents
    return Reply(reply.replace(time, b"2001" + time[4:]))


def without_certificates(query, pair):
    reply = tsp.TimeStampResp.load(time_stamp_reply(query, pair))
    reply["time_stamp_token"]["content"]["certificates"] = None
    return Reply(reply.dump())


def granted_without_a_stamp(_query, _pair):
    return Reply(core.Sequence(contents=tsp.PKIStatusInfo({"status": "granted"}).dump()).dump())


@contextmanager
def raw_server(start, then=None):
    """Gives its address. It sends `start`, and then `then` again and again, or hangs up if that is None."""
    ended = threading.Event()

    def serve():
        with suppress(OSError), listening.accept()[0] as connection:
            connection.recv(65536)
            connection.sendall(start)
            while then is not None and not ended.wait(0.001):
                connection.sendall(then)

    with socket.create_server(("127.0.0.1", 0)) as listening:
        threading.Thread(target=serve, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listening.getsockname()[1]}"
        finally:
            ended.set()
