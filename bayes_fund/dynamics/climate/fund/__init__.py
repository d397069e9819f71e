"""FUND's gas cycles and sea level, under one box or two layers of temperature."""
