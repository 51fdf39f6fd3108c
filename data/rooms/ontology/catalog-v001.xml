<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <uri name="https://example.com/places/1.0" uri="../vendor/places.ttl"/>
    <uri name="https://example.org/rooms" uri="rooms.ttl"/>
    <uri name="https://example.org/sensors" uri="sensors.ttl"/>
</catalog>
