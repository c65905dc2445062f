"""Run with: python3 -m pytest. Net-SNMP stands in for the central software under test."""

import csv
import xml.etree.ElementTree as ElementTree

import pytest

GREENS = "1.3.6.1.4.1.1206.4.2.1.1.4.1.4.1"  # phaseStatusGroupGreens.1
MINIMUM_GREEN_4 = "1.3.6.1.4.1.1206.4.2.1.1.2.1.4.4"  # phaseMinimumGreen.4


def test_a_car_on_the_side_street_gets_a_green(signal):
    signal.call("POST", "/devices/1/inputs", {"detector": 4, "on": True})
    signal.advance(25)

    assert int(signal.snmp("snmpget", GREENS)) & 0b1000
    assert signal.call("GET", "/devices/1/lamps")["channels"]["2"] == "red"

    events = list(csv.DictReader(signal.call("GET", "/devices/1/events").decode().splitlines()))
    assert ("1", "4") in [(row["event"], row["parameter"]) for row in events]  # phase 4 began green
    log = ElementTree.fromstring(signal.call("GET", "/v1/asclog/xml/full"))
    assert [event.get("EventTypeID") for event in log.iter("Event")] == [row["event"] for row in events]


def test_a_set_whose_reply_is_lost_is_still_carried_out_and_kept(signal):
    signal.call("POST", "/devices/1/faults", {"loseReplies": 1})
    with pytest.raises(TimeoutError):
        signal.snmp("snmpset", MINIMUM_GREEN_4, "i", "12", timeout=0.3)
    assert signal.snmp("snmpget", MINIMUM_GREEN_4) == "12"

    request = signal.call("GET", "/devices/1/requests")[0]
    assert (request["type"], request["objects"][0]["name"]) == ("set", "phaseMinimumGreen.4")

    signal.call("POST", "/devices/1/reboot")
    assert signal.snmp("snmpget", MINIMUM_GREEN_4) == "12"
