"""Bridges to PLCs and sensors."""
