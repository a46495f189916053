"""This gateway's instruments on the broker."""
