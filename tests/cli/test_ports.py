import socket

from vestnik.cli.ports import LOOPBACK, listen


def test_a_connection_sends_small_replies_without_waiting_for_more():
    with listen(LOOPBACK, 0) as listener, socket.create_connection(listener.getsockname()):
        connection, _ = listener.accept()
        with connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
