"""The tests' server is one that ObsPy's client can use."""

from obspy import UTCDateTime
from obspy.clients.seedlink.client.seedlinkconnection import SeedLinkConnection
from obspy.clients.seedlink.slpacket import SLPacket

from tests.support.feeds import records
from tests.support.waveform_files import START


def obspy_connection(server):
    connection = SeedLinkConnection(timeout=30)
    connection.set_sl_address(server.address)
    return connection


def test_obspy_resumes_after_a_sequence_number_and_gets_only_what_it_selected(server):
    for number in range(3):
        server.publish(records("KZ.MK31..BHZ", number) + records("KZ.MK31..BHN", number))
    connection = obspy_connection(server)
    connection.add_stream("KZ", "MK31", "BHZ", 0, None)
    packets = [connection.collect(), connection.collect()]
    connection.close()
    assert [packet.get_sequence_number() for packet in packets] == [2, 4]
    assert [(p.get_trace().id, p.get_trace().data[0]) for p in packets] == [
        ("KZ.MK31..BHZ", 100),
        ("KZ.MK31..BHZ", 200),
    ]


def test_obspy_gets_the_packets_from_a_time(server):
    server.publish(records("KZ.MK31..BHZ", 0, 4))
    connection = obspy_connection(server)
    connection.add_stream("KZ", "MK31", "BH?", -1, None)
    connection.begin_time = UTCDateTime(START) + 5
    assert connection.collect().get_trace().data[0] == 200
    connection.close()


def test_obspy_reads_a_list_of_stations_that_fills_several_packets(server):
    server.offer(*(f"XX.S{number}" for number in range(20)))
    connection = obspy_connection(server)
    connection.request_info("STATIONS")
    while connection.collect().get_type() != SLPacket.TYPE_SLINFT:
        pass
    connection.close()
    assert connection.get_info_string().count("<station ") == 23
