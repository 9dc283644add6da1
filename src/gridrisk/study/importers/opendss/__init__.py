"""OpenDSS models, compiled by the OpenDSS engine."""
