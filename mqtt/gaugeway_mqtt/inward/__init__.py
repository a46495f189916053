"""Other gateways' instruments from the broker."""
