"""A SeedLink 3.1 server on loopback, written from the SeisComP manual, which can be made to misbehave."""

import re
import select
import socket
import struct
import threading
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from fnmatch import fnmatchcase

_INFO_TEXT_BYTES = 448


@dataclass
class _Wish:
    """What one client asked of one station."""

    selectors: list
    next_index: int
    begin: datetime | None = None


class SeedLinkServer:
    def __init__(self, *, first_sequence=0, has_info=True, takes_wildcards=False, takes_selectors=True):
        self.first_sequence = first_sequence
        self.has_info, self.takes_wildcards, self.takes_selectors = has_info, takes_wildcards, takes_selectors
        self.buffers = defaultdict(list)
        """The 512-byte records of each (network, station)."""
        self.commands = []
        self.sent = []
        """Each data packet's station and sequence number."""
        self.faults = []
        """Functions that each replace the bytes of one coming packet."""
        self.is_mute = False
        self._clients = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._accept, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._thread.join()
        self._listener.close()
        self.disconnect()

    def offer(self, *stations):
        for station in stations:
            self.buffers.setdefault(tuple(station.split(".")), [])

    def publish(self, miniseed):
        for at in range(0, len(miniseed), 512):
            record = miniseed[at : at + 512]
            self.buffers[record[18:20].decode().strip(), record[8:13].decode().strip()].append(record)

    def disconnect(self):
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    @property
    def handshakes(self):
        return self.commands.count("END")

    @property
    def client_count(self):
        return len(self._clients)

    def _accept(self):
        while not self._closing.is_set():
            if select.select([self._listener], [], [], 0.02)[0]:
                threading.Thread(target=self._serve, args=[self._listener.accept()[0]], daemon=True).start()

    def _serve(self, client):
        self._clients.append(client)
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            _Session(self, client).run()
        self._clients.remove(client)


class _Session:
    def __init__(self, server, client):
        self.server, self.client = server, client
        self.wishes, self.current, self.is_streaming = {}, [], False

    def run(self):
        unread = b""
        while True:
            if select.select([self.client], [], [], 0.01)[0]:
                if not (received := self.client.recv(4096)):
                    return
                *lines, unread = re.split(rb"[\r\n]+", unread + received)
                for line in filter(None, map(bytes.decode, lines)):
                    if not self.server.is_mute:
                        self.client.sendall(self._answer(*line.split()))
                    self.server.commands.append(line)
            if self.is_streaming and not self.server.is_mute:
                self._send_packets()

    def _answer(self, verb, *words):
        match verb.upper():
            case "HELLO":
                return b"SeedLink v3.1 (2020.075)\r\nA server in a test\r\n"
            case "INFO" if self.server.has_info:
                return _info_packets(self.server.buffers if words == ("STATIONS",) else ())
            case "END":
                self.is_streaming = True
                return b""
            case "STATION" | "SELECT" | "DATA" | "TIME" if getattr(self, f"_{verb.lower()}")(*words):
                return b"OK\r\n"
        return b"ERROR\r\n"

    def _station(self, station, network):
        fits = fnmatchcase if self.server.takes_wildcards else str.__eq__
        self.current = [key for key in self.server.buffers if fits(key[0], network) and fits(key[1], station)]
        self.wishes |= {key: _Wish([], len(self.server.buffers[key])) for key in self.current}
        return bool(self.current)

    def _select(self, selector=None):
        is_sound = selector is None or re.fullmatch(r"([\w?]{2})?[\w?]{3}(\.[DECOTL])?", selector)
        if not is_sound or (selector and not self.server.takes_selectors):
            return False
        for wish in map(self.wishes.get, self.current):
            wish.selectors = [*wish.selectors, selector.partition(".")[0].rjust(5, "?")] if selector else []
        return True

    def _data(self, sequence=None, _begin=None):
        if sequence is not None and int(sequence, 16) > 0xFFFFFF:
            return False
        for key in self.current if sequence is not None else ():
            index = (int(sequence, 16) - self.server.first_sequence) % (1 << 24)
            self.wishes[key].next_index = min(index, len(self.server.buffers[key]))
        return True

    def _time(self, begin, _end=None):
        for wish in map(self.wishes.get, self.current):
            wish.next_index, wish.begin = 0, datetime(*map(int, begin.split(",")), tzinfo=UTC)
        return True

    def _send_packets(self):
        for key, wish in self.wishes.items():
            for record in self.server.buffers[key][wish.next_index :]:
                sequence = (self.server.first_sequence + wish.next_index) % (1 << 24)
                wish.next_index += 1
                if _is_wished(record, wish):
                    packet = b"SL%06X" % sequence + record
                    self.client.sendall(self.server.faults.pop(0)(packet) if self.server.faults else packet)
                    self.server.sent.append((".".join(key), sequence))


def _is_wished(record, wish):
    if wish.selectors and not any(fnmatchcase(record[13:18].decode(), each) for each in wish.selectors):
        return False
    return not wish.begin or record[20:27] >= _seed_time(wish.begin)


def _seed_time(moment):
    day = moment.timetuple().tm_yday
    return struct.pack(">HHBBB", moment.year, day, moment.hour, moment.minute, moment.second)


def _info_packets(stations):
    listed = "".join(
        f'<station name="{code}" network="{network}" description="Каратау" stream_check="enabled"/>'
        for network, code in list(stations)
    )
    xml = f'<?xml version="1.0"?>\n<seedlink software="SeedLink v3.1">{listed}</seedlink>'.encode()
    parts = [xml[at : at + _INFO_TEXT_BYTES] for at in range(0, len(xml), _INFO_TEXT_BYTES)]
    headers = [b"SLINFO *"] * (len(parts) - 1) + [b"SLINFO  "]
    return b"".join(header + log_record(part) for header, part in zip(headers, parts, strict=True))


def log_record(text, codes=b"INFO   INFSL"):
    """A fixed header and blockette 1000, then text. `codes` are station, location, channel and network."""
    start = _seed_time(datetime.now(UTC)) + bytes(3)
    header = b"000000D " + codes + start + struct.pack(">HhhBBBBiHH", len(text), 0, 0, 0, 0, 0, 1, 0, 64, 48)
    return (header + struct.pack(">HHBBBB", 1000, 0, 0, 1, 9, 0)).ljust(64, b"\0") + text.ljust(448, b"\0")
