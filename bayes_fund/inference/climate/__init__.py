"""The climate's calibration."""
