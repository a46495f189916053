"""The station on an MQTT broker: published as Sparkplug B or JSON, and other sites taken in."""
